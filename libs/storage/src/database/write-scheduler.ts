import { isLockTimeout } from './errors.js';
import { BLOCKED_WRITE_MS } from './time-limits.js';
import { WriteQueue } from './write-queue.js';

const FIRST_LOCK_WAIT_MS = 200;
/** Longer than PostgreSQL takes to notice a deadlock. */
const LATER_LOCK_WAIT_MS = 1500;
const MAX_BLOCKED_RUNNING = 3;
const MAX_WAITING = 1000;
const TURN_WAIT_MS = 30_000;

/**
 * A write that waits for a lock holds a connection. So one that meets a lock soon steps back, and
 * tries again in a narrower queue: however many are blocked, other writes find a connection.
 */
export class WriteScheduler {
  /** How many writes have waited seconds for a lock, and still do. */
  blocked = 0;
  private readonly all: WriteQueue;
  private readonly retries = new WriteQueue({
    running: MAX_BLOCKED_RUNNING,
    waiting: MAX_WAITING,
    waitMs: BLOCKED_WRITE_MS,
  });

  constructor(
    connections: number,
    private readonly onStillBlocked: () => Promise<void>,
  ) {
    this.all = new WriteQueue({ running: connections, waiting: MAX_WAITING, waitMs: TURN_WAIT_MS });
  }

  async run<T>(attempt: (lockWaitMs: number) => Promise<T>): Promise<T> {
    try {
      return await this.all.run(() => attempt(FIRST_LOCK_WAIT_MS));
    } catch (error) {
      if (!isLockTimeout(error)) throw error;
      return this.retry(() => this.all.run(() => attempt(LATER_LOCK_WAIT_MS), { priority: 1 }));
    }
  }

  private async retry<T>(attempt: () => Promise<T>): Promise<T> {
    const deadline = performance.now() + BLOCKED_WRITE_MS;
    for (let failures = 0; ; failures += 1) {
      // A write that met a brief lock goes ahead of those that wait for a frozen replica.
      const turn = { waitMs: deadline - performance.now(), priority: -failures };
      const weight = Math.min(failures, 1);
      this.blocked += weight;
      try {
        return await this.retries.run(attempt, turn);
      } catch (error) {
        if (!isLockTimeout(error)) throw error;
        await this.onStillBlocked();
        if (performance.now() >= deadline) throw error;
      } finally {
        this.blocked -= weight;
      }
    }
  }
}
