import { batched } from '#libs/async';
import { isBadValue } from './errors.js';

/**
 * One statement for the calls of one turn, since a statement costs far more than one more row in
 * it. A value that PostgreSQL refuses fails only the call that brought it.
 */
export function batchedQuery<Item, Result>(
  run: (items: readonly Item[]) => Promise<Result>,
): (items: readonly Item[]) => Promise<Result> {
  return batched(run, isBadValue);
}
