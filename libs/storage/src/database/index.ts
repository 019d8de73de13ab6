export * from './database.js';
export * from './errors.js';
export * from './read-cache.js';
export type { Transaction } from './transaction.js';
export { inspectDatabase } from './preparation.js';
export { batchedQuery } from './batched-query.js';
export { prepared } from './prepared.js';
