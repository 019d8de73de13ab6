import PQueue from 'p-queue';
import { Refusal } from '#libs/registry';

export interface WriteLimits {
  running: number;
  waiting: number;
  waitMs: number;
}

/** A write that waits for a lock holds a connection, so writes must never be able to hold them all. */
export class WriteQueue {
  private readonly queue: PQueue;

  constructor(private readonly limits: WriteLimits) {
    this.queue = new PQueue({ concurrency: limits.running });
  }

  async run<T>(write: () => Promise<T>): Promise<T> {
    if (this.queue.size >= this.limits.waiting) throw busy();
    const patience = new AbortController();
    const timer = setTimeout(() => patience.abort(busy()), this.limits.waitMs);
    const start = (): Promise<T> => {
      clearTimeout(timer);
      return write();
    };
    return this.queue.add(start, { signal: patience.signal });
  }
}

function busy(): Refusal {
  return new Refusal('busy', 'Too many changes are waiting for the database. Try again shortly.', {
    retryAfterSeconds: 2,
  });
}
