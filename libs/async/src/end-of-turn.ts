import { setImmediate } from 'node:timers/promises';

let ending: Promise<void> | undefined;

/** Resolves once this turn of the event loop has read its input. All who wait go on together. */
export function endOfTurn(): Promise<void> {
  return (ending ??= setImmediate().then(() => (ending = undefined)));
}
