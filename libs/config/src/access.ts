import type { Environment } from './environment.js';

export type AccessSettings = object;

export function readAccessSettings(environment: Environment): AccessSettings {
  return environment;
}
