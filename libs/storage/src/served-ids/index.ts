export * from './served-ids.js';
export * from './serving-store.js';
