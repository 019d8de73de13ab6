import { Refusal } from '../model/refusal.js';

const HOUR = 3600;

const now = (): number => Date.now() / 1000;

/** The hourly budget, and the pause that a secondary limit imposes. */
export class RateLimit {
  private used = 0;
  private reset = 0;
  private pause = { until: 0, status: 403, retryAfter: true };

  constructor(private readonly limit: number) {}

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

  /** The answer that every request gets while a limit is in force. */
  refusal(): Refusal | undefined {
    if (this.budget.remaining === 0) return new Refusal(403, 'API rate limit exceeded');
    const { until, status, retryAfter } = this.pause;
    if (now() >= until) return undefined;
    const headers = retryAfter ? { 'retry-after': String(Math.ceil(until - now())) } : undefined;
    return new Refusal(status, 'You have exceeded a secondary rate limit', { headers });
  }
}
