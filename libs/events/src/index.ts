export * from './in-process.js';
export * from './kafka/kafka-transport.js';
export { inspectKafka } from './kafka/topics.js';
export * from './relay.js';
export * from './transport.js';
