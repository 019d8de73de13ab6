import { setTimeout as sleep } from 'node:timers/promises';

const TIMEOUT_MS = 3000;

/** Gives what `ask` gives, or undefined if it fails or is slow. Concurrent callers share one try. */
export function probe<Answer>(ask: () => Promise<Answer>): () => Promise<Answer | undefined> {
  let asking: Promise<Answer | undefined> | undefined;
  return () =>
    (asking ??= Promise.race([
      ask().catch(() => undefined),
      sleep(TIMEOUT_MS, undefined, { ref: false }),
    ]).finally(() => (asking = undefined)));
}
