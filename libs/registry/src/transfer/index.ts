export * from './proposal-recovery.js';
export * from './import-run.js';
