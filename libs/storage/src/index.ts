export * from './audit/index.js';
export * from './database/index.js';
export * from './embedded/index.js';
export * from './keys/index.js';
export * from './outbox/index.js';
export * from './reader/index.js';
export * from './registry/index.js';
