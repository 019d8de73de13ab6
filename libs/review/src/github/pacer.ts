import { setTimeout as sleep } from 'node:timers/promises';
import { HostError } from '../host.js';
import type { Answer } from './answer-cache.js';
import type { WriteBudget } from './write-budget.js';

export type RequestKind = 'read' | 'write';

/** A longer wait is the caller's to schedule, so that it holds no worker. */
const MAX_WAIT_MS = 4000;
const UNSTATED_WAIT_MS = 60_000;
const MAX_DOUBLINGS = 4;
const LIMIT_REACHED = "GitHub's rate limit is reached";
const BUDGET_SPENT = 'The budget of writes to GitHub is spent';

/** Decides when a request may be sent. What pauses writes alone holds up no read. */
export class Pacer {
  private readonly pausedUntil = { read: 0, write: 0 };
  private limitsInARow = 0;
  private nextWriteAt = 0;

  constructor(
    private readonly writeIntervalMs: number,
    private readonly budget: WriteBudget,
    private readonly stopping: AbortSignal,
  ) {}

  /** Waits briefly, or throws with the time to come back. */
  async awaitTurn(kind: RequestKind): Promise<void> {
    await this.waitOut(LIMIT_REACHED, () => this.pausedUntil[kind] - Date.now());
    if (kind === 'read') return;
    const turn = Math.max(Date.now(), this.nextWriteAt);
    this.nextWriteAt = turn + this.writeIntervalMs;
    await this.wait(turn - Date.now());
    await this.waitOut(BUDGET_SPENT, () => this.budget.spend());
    // Another request may have met a limit meanwhile.
    await this.waitOut(LIMIT_REACHED, () => this.pausedUntil.write - Date.now());
  }

  awaitRoomToOpen(): Promise<void> {
    return this.waitOut(BUDGET_SPENT, () => this.budget.waitToOpen());
  }

  /** Throws where the answer is a rate limit, and pauses the requests that it concerns. */
  heed(answer: Answer, kind: RequestKind): void {
    if (!isRateLimit(answer)) {
      if (kind === 'write') this.limitsInARow = 0;
      return;
    }
    const fallback = UNSTATED_WAIT_MS * 2 ** Math.min(this.limitsInARow++, MAX_DOUBLINGS);
    const wait = statedWait(answer) ?? fallback;
    const paused: RequestKind[] =
      kind === 'read' || isQuotaSpent(answer) ? ['read', 'write'] : ['write'];
    for (const each of paused) {
      this.pausedUntil[each] = Math.max(this.pausedUntil[each], Date.now() + wait);
    }
    throw comeBackLater(LIMIT_REACHED, wait);
  }

  async wait(milliseconds: number): Promise<void> {
    this.stopping.throwIfAborted();
    if (milliseconds > 0) await sleep(milliseconds, undefined, { signal: this.stopping });
  }

  private async waitOut(cause: string, timeLeft: () => number | Promise<number>): Promise<void> {
    this.stopping.throwIfAborted();
    const deadline = Date.now() + MAX_WAIT_MS;
    for (let wait = await timeLeft(); wait > 0; wait = await timeLeft()) {
      if (Date.now() + wait > deadline) throw comeBackLater(cause, wait);
      await this.wait(wait);
    }
  }
}

function comeBackLater(cause: string, retryAfterMs: number): HostError {
  const until = new Date(Date.now() + retryAfterMs).toISOString();
  return new HostError(`${cause}. Work goes on at ${until}.`, { outage: true, retryAfterMs });
}

function isQuotaSpent({ headers }: Answer): boolean {
  return headers.get('x-ratelimit-remaining') === '0';
}

function isRateLimit(answer: Answer): boolean {
  const { status, headers, body } = answer;
  if (status !== 403) return status === 429;
  return (
    headers.has('retry-after') || isQuotaSpent(answer) || /rate limit|abuse detection/i.test(body)
  );
}

function statedWait(answer: Answer): number | undefined {
  const { headers } = answer;
  const retryAfter = Number.parseFloat(headers.get('retry-after') ?? '');
  if (retryAfter >= 0) return retryAfter * 1000;
  const reset = Number(headers.get('x-ratelimit-reset'));
  if (!isQuotaSpent(answer) || !(reset > 0)) return undefined;
  // By GitHub's clock, since ours may differ.
  const now = Date.parse(headers.get('date') ?? '') || Date.now();
  return Math.max(reset * 1000 - now, 1000);
}
