export * from './access.js';
export * from './env-file.js';
export * from './environment.js';
export * from './kafka.js';
export * from './postgres.js';
export * from './review.js';
export * from './settings.js';
export type { WebSettings } from './web.js';
export { MIRROR_MODES, noteOnExternalRegistry, type MirrorSettings } from './mirror.js';
