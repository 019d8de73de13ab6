import type { LedgerState } from '#libs/storage';

/** After this many writes in this time, publications gather for a moment. */
const STEADY = { writes: 5, windowMs: 15_000, gatherSeconds: 2 };
const BURST = 20;
const BURST_WINDOW_MS = 600_000;

/** When to write: at once for what has an id, and otherwise in batches. */
export class Schedule {
  private readonly writes: number[] = [];

  /** On a host that limits writes, a long run of publications is batched too. */
  constructor(
    private readonly batchSeconds: number,
    private readonly isRateLimited: boolean,
  ) {}

  isDue(state: Pick<LedgerState, 'isEmpty' | 'isUrgent' | 'lagSeconds'>, now: number): boolean {
    const { isEmpty, isUrgent, lagSeconds } = state;
    // An empty registry leaves no ledger behind that would fence the next one.
    if (isEmpty || lagSeconds === null) return false;
    const burstStart = this.writes.at(-BURST) ?? -Infinity;
    const mayHurry = !this.isRateLimited || now - burstStart > BURST_WINDOW_MS;
    const isSteady = now - (this.writes.at(-STEADY.writes) ?? -Infinity) < STEADY.windowMs;
    const hasGathered = !isSteady || lagSeconds >= STEADY.gatherSeconds;
    return (isUrgent && mayHurry && hasGathered) || lagSeconds >= this.batchSeconds;
  }

  wrote(now: number): void {
    if (this.writes.push(now) > BURST) this.writes.shift();
  }
}
