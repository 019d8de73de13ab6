import type { Observation } from '../types.js';

/** Why a text is no schema: it is not valid, it was saved wrongly, or it passes a limit. */
type Rule = 'INVALID_SCHEMA' | 'TEXT_ENCODING' | 'COMPILE_LIMIT';

export function refusal(rule: Rule, details: Omit<Observation, 'rule' | 'breaks'>): Observation {
  return { rule, breaks: [], ...details };
}
