export type { Logger } from 'pino';
export * from './logger.js';
