export * from './postgres-store.js';
export * from './postgres-writer.js';
