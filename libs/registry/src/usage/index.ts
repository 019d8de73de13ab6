export * from './ports.js';
export * from './usage-queries.js';
export * from './usage-recorder.js';
