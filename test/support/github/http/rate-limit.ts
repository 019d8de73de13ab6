import { Refusal } from '../model/refusal.js';

const HOUR = 3600;

const now = (): number => Date.now() / 1000;

/** At most so many requests that create content in any span of so many seconds. */
export interface WriteLimit {
  writes: number;
  seconds: number;
}

/** The hourly budget, the limits on creating content, and the pause that a secondary limit imposes. */
export class RateLimit {
  private used = 0;
  private reset = 0;
  private pause = { until: 0, status: 403, retryAfter: true };

  private writesPausedUntil = 0;
  private readonly writeTimes: number[] = [];

  constructor(
    private readonly limit: number,
    private readonly writeLimits: readonly WriteLimit[],
  ) {}

  get budget(): { limit: number; remaining: number; used: number; reset: number } {
    if (now() >= this.reset) [this.used, this.reset] = [0, Math.ceil(now() + HOUR)];
    const { limit, used, reset } = this;
    return { limit, remaining: limit - used, used, reset };
  }

  get headers(): Record<string, string> {
    const values = Object.entries({ ...this.budget, resource: 'core' });
    return Object.fromEntries(values.map(([name, value]) => [`x-ratelimit-${name}`, `${value}`]));
  }

  spend(): void {
    this.used = Math.min(this.budget.used + 1, this.limit);
  }

  exhaust(seconds: number): void {
    [this.used, this.reset] = [this.limit, Math.ceil(now() + seconds)];
  }

  pauseFor(seconds: number, { status = 403, retryAfter = true }): void {
    this.pause = { until: now() + seconds, status, retryAfter };
  }

  pauseWritesFor(seconds: number): void {
    this.writesPausedUntil = now() + seconds;
  }

  /** Counts a request that creates content, or gives the answer that refuses it. */
  admitWrite(): Refusal | undefined {
    const ends = this.writeLimits.map((l) => (this.writeTimes.at(-l.writes) ?? 0) + l.seconds);
    const wait = Math.max(this.writesPausedUntil, ...ends) - now();
    if (wait <= 0) return void this.writeTimes.push(now());
    const message =
      'You have exceeded a secondary rate limit and have been temporarily blocked from content creation.';
    return new Refusal(403, message, { headers: { 'retry-after': String(Math.ceil(wait)) } });
  }

  /** The answer that every request gets while a limit is in force. */
  refusal(): Refusal | undefined {
    if (this.budget.remaining === 0) return new Refusal(403, 'API rate limit exceeded');
    const { until, status, retryAfter } = this.pause;
    if (now() >= until) return undefined;
    const headers = retryAfter ? { 'retry-after': String(Math.ceil(until - now())) } : undefined;
    return new Refusal(status, 'You have exceeded a secondary rate limit', { headers });
  }
}
