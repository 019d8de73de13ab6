export * from './in-process.js';
export * from './kafka/kafka-transport.js';
export { inspectKafka } from './kafka/inspection.js';
export * from './relay.js';
export * from './transport.js';
