import type { Environment } from './environment.js';

export type ReviewSettings = object;

export function readReviewSettings(environment: Environment): ReviewSettings {
  return environment;
}
