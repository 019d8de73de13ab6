import type { Environment } from './environment.js';

export interface UsageSettings {
  /** Whether this replica records which client uses which version. */
  recording: boolean;
  /** How long a use is kept after it was last seen. */
  keptDays: number;
}

export function readUsageSettings(environment: Environment): UsageSettings {
  return {
    recording: environment.boolean('CONTRACTS_USAGE') ?? true,
    keptDays: environment.integer('CONTRACTS_USAGE_DAYS', 1, 3650) ?? 180,
  };
}
