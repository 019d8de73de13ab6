export * from './digest.js';
export * from './engine.js';
export * from './types.js';
