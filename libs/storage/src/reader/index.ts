export * from './drift-requests.js';
export * from './reader-memory.js';
export * from './task-queue.js';
