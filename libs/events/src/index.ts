export * from './in-process.js';
export * from './kafka/kafka-transport.js';
export { inspectKafka } from './kafka/inspection.js';
export * from './relay.js';
export * from './transport.js';
export { readTopic } from './kafka/read-topic.js';
