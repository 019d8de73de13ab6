export { guardListener } from './access/listener.js';
export { callerOf } from './access/routes.js';
export * from './api.js';
export type { ApiParts } from './parts.js';
export { logRequests, requestIdOf } from './http/request-log.js';
