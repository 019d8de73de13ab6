import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '#libs/logging';

interface Step {
  part: string;
  stop: () => unknown;
  limitMs: number;
}

const DEFAULT_LIMIT_MS = 3000;

/** Stops parts in the reverse of their start. One that fails or hangs does not hold up the rest. */
export class Shutdown {
  private readonly steps: Step[] = [];

  constructor(private readonly logger: Logger) {}

  add(part: string, stop: () => unknown, limitMs = DEFAULT_LIMIT_MS): void {
    this.steps.push({ part, stop, limitMs });
  }

  async run(): Promise<void> {
    for (let step = this.steps.pop(); step !== undefined; step = this.steps.pop()) {
      const { part, stop, limitMs } = step;
      const timeout = new AbortController();
      try {
        const late = sleep(limitMs, 'late', { signal: timeout.signal });
        if ((await Promise.race([late, Promise.resolve().then(stop)])) === 'late') {
          this.logger.warn({ part }, 'A part did not stop in time');
        }
      } catch (error) {
        this.logger.warn({ part, err: error }, 'A part failed to stop');
      } finally {
        timeout.abort();
      }
    }
  }
}
