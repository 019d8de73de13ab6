export * from './postgres-outbox.js';
