import { createHash } from 'node:crypto';
import type { Pair } from '../check.js';

/** Picks one of the options for a named decision. Repeat an option to make it likelier. */
export type Choose = <T>(decision: string, options: readonly T[]) => T;

function roll(...keys: (string | number)[]): number {
  return createHash('md5').update(keys.join(' ')).digest().readUInt32BE();
}

/**
 * A generated text, and the text that results when up to three of its decisions go another way.
 * The others stay as they were, so the two differ as versions of one file do.
 */
export function mutatedPair(seed: string, generate: (choose: Choose) => string): Pair<string> {
  const decisions = new Set<string>();
  const original: Choose = (decision, options) => options[roll(seed, decision) % options.length];
  const before = generate((decision, options) => {
    decisions.add(decision);
    return original(decision, options);
  });
  const count = [1, 1, 1, 2, 3][roll(seed) % 5];
  for (let attempt = 0; ; attempt++) {
    const picks = Array.from({ length: count }, (_, n) => roll(seed, attempt, n) % decisions.size);
    const changed = [...decisions].filter((_, index) => picks.includes(index));
    const after = generate((decision, options) => {
      const usual = original(decision, options);
      if (!changed.includes(decision)) return usual;
      const others = options.filter((option) => option !== usual);
      return others[roll(seed, attempt, decision) % others.length] ?? usual;
    });
    if (after !== before) return { before, after };
  }
}
