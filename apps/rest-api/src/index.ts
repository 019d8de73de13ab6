export { guardListener } from './access/listener.js';
export * from './api.js';
export type { ApiParts } from './parts.js';
