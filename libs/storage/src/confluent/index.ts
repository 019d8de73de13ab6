export * from './postgres-confluent-store.js';
