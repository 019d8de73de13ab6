export * from './adoptions.js';
export * from './imports.js';
