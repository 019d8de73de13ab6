export * from './embedded-postgres.js';
export * from './folder-lock.js';
export * from './tether.js';
export * from './inspection.js';
