export * from './diagnosis.js';
export * from './reader.js';
