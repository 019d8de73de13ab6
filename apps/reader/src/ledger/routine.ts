import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import { HostError } from '#libs/review';
import { isUnavailable } from '#libs/storage';
import { retryDelay } from '../tasks/workers.js';

const MIN_PAUSE_MS = 250;
const IDLE_MS = 1000;

/** Repeats a step until the reader stops: each second, sooner when woken, later after a failure. */
export class Routine {
  private woken = new AbortController();

  constructor(
    private readonly logger: Logger,
    private readonly stopping: AbortSignal,
    private readonly failureMessage: string,
    private readonly step: () => Promise<void>,
  ) {}

  wake(): void {
    this.woken.abort();
  }

  async run(): Promise<void> {
    const { stopping } = this;
    stopping.addEventListener('abort', () => this.wake());
    let failures = 0;
    while (!stopping.aborted) {
      this.woken = new AbortController();
      try {
        await this.step();
        failures = 0;
      } catch (error) {
        failures += 1;
        await pause(this.report(error, failures), stopping);
      }
      await pause(MIN_PAUSE_MS, stopping);
      if (!stopping.aborted) await pause(IDLE_MS - MIN_PAUSE_MS, this.woken.signal);
    }
  }

  /** Gives the time to wait. */
  private report(error: unknown, failures: number): number {
    const { logger, stopping } = this;
    // After a failover writes wait for these steps, so the end of an outage must be noticed soon.
    if (stopping.aborted || isUnavailable(error)) return MIN_PAUSE_MS;
    const retryInMs = retryDelay(error, failures);
    if (error instanceof HostError || error instanceof Refusal) {
      logger.warn({ reason: error.message, retryInMs }, this.failureMessage);
    } else logger.error({ err: error, retryInMs }, this.failureMessage);
    return retryInMs;
  }
}

export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => undefined);
}
