import { setImmediate as endOfTurn } from 'node:timers/promises';
import { isBadValue } from './errors.js';

interface Batch<Item, Result> {
  calls: (readonly Item[])[];
  result: Promise<Result>;
}

/**
 * Calls that are made in one turn of the event loop share one call of `run`, and all get its whole
 * result. A statement costs far more than one more row in it.
 */
export function batched<Item, Result>(
  run: (items: readonly Item[]) => Promise<Result>,
): (items: readonly Item[]) => Promise<Result> {
  let open: Batch<Item, Result> | undefined;
  const start = (): Batch<Item, Result> => {
    const calls: (readonly Item[])[] = [];
    const result = endOfTurn().then(() => {
      open = undefined;
      return run(calls.flat());
    });
    return { calls, result };
  };
  return (items) => {
    const { calls, result } = (open ??= start());
    calls.push(items);
    return result.catch((error: unknown) => {
      // A value that PostgreSQL refuses must fail only the call that brought it.
      if (calls.length > 1 && isBadValue(error)) return run(items);
      throw error;
    });
  };
}
