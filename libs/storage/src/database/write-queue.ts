import { AsyncResource } from 'node:async_hooks';
import PQueue from 'p-queue';
import { Refusal } from '#libs/registry';

export interface WriteLimits {
  running: number;
  waiting: number;
  waitMs: number;
}

/** Bounds how many writes run at once, how many wait for their turn, and for how long. */
export class WriteQueue {
  private readonly queue: PQueue;

  constructor(private readonly limits: WriteLimits) {
    this.queue = new PQueue({ concurrency: limits.running });
  }

  async run<T>(
    write: () => Promise<T>,
    { waitMs = this.limits.waitMs, priority = 0 } = {},
  ): Promise<T> {
    if (this.queue.size >= this.limits.waiting) throw busy();
    const patience = new AbortController();
    const timer = setTimeout(() => patience.abort(busy()), waitMs);
    // Bound, or a write would run under the leases of the one whose end let it start.
    const start = AsyncResource.bind((): Promise<T> => {
      clearTimeout(timer);
      return write();
    });
    return this.queue.add(start, { signal: patience.signal, priority });
  }
}

function busy(): Refusal {
  return new Refusal('busy', 'Too many changes are waiting for the database. Try again shortly.', {
    retryAfterSeconds: 2,
  });
}
