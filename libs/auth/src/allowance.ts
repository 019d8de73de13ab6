import { LRUCache } from 'lru-cache';

const MINUTE_MS = 60_000;
const MAX_HOLDERS = 50_000;

/** Lets each holder spend `perMinute` at once, and gives that back evenly over a minute. */
export class Allowance {
  /** When each holder's allowance is whole again. */
  private readonly wholeAt = new LRUCache<string, number>({
    // `max` would take the memory for all of them at once.
    maxSize: MAX_HOLDERS,
    sizeCalculation: () => 1,
  });
  private readonly costMs: number;

  /** 0 is no limit. */
  constructor(
    perMinute: number,
    private readonly now = (): number => performance.now(),
  ) {
    this.costMs = perMinute === 0 ? 0 : MINUTE_MS / perMinute;
  }

  /** The whole seconds until `holder` may spend: 0 if it may now. */
  wait(holder: string): number {
    const owedMs = (this.wholeAt.get(holder) ?? -Infinity) - this.now();
    return Math.max(0, Math.ceil(Math.round(owedMs + this.costMs - MINUTE_MS) / 1000));
  }

  /** Spends one and gives 0, or spends nothing and gives the seconds to wait. */
  spend(holder: string): number {
    const seconds = this.wait(holder);
    if (seconds > 0) return seconds;
    this.wholeAt.set(holder, Math.max(this.wholeAt.get(holder) ?? 0, this.now()) + this.costMs);
    return 0;
  }
}
