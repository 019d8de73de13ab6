export * from './access.js';
export * from './environment.js';
export * from './review.js';
export * from './postgres.js';
