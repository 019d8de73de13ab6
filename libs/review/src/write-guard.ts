import { AsyncScope } from '#libs/async';

type Lock = Pick<AbortSignal, 'throwIfAborted'>;

const heldLocks = new AsyncScope<readonly Lock[]>();

/** Once `lock` is lost, another replica may have taken over: `work` can then write nothing more. */
export function guardWrites<T>(lock: Lock, work: () => Promise<T>): Promise<T> {
  return heldLocks.run([...(heldLocks.current ?? []), lock], work);
}

/** For a write that is right whoever holds the lock, such as closing one's own duplicate. */
export function unguarded<T>(work: () => Promise<T>): Promise<T> {
  return heldLocks.run([], work);
}

/** A review host calls this just before each write. */
export function assertMayWrite(): void {
  for (const lock of heldLocks.current ?? []) lock.throwIfAborted();
}
