export * from './mirror-status.js';
export { PostgresMirror } from './postgres-mirror.js';
