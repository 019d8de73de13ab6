import { endOfTurn } from './end-of-turn.js';

interface Batch<Item, Result> {
  calls: (readonly Item[])[];
  result: Promise<Result>;
}

/**
 * Calls that are made in one turn of the event loop share one call of `run`, and all get its whole
 * result. After a failure that one of them may have caused, each runs again alone.
 */
export function batched<Item, Result>(
  run: (items: readonly Item[]) => Promise<Result>,
  mayBeOwnFault: (error: unknown) => boolean = () => false,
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
      if (calls.length > 1 && mayBeOwnFault(error)) return run(items);
      throw error;
    });
  };
}
