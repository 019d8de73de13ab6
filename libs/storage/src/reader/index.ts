export * from './drift-requests.js';
export * from './reader-state-repository.js';
export * from './task-queue.js';
