export interface GroupLimits {
  maxSize: number;
  /** While callers overlap, a group waits this long for as many as were seen last time. */
  gatherMs: number;
  /** The next group starts after this long, even if the last one still runs. */
  patienceMs: number;
}

/** A caller that comes later than this after the last group is taken to be alone. */
const MEMORY_MS = 100;

/**
 * Runs one group at a time, for work that costs little more for many than for one. Whoever comes
 * meanwhile joins the next group. A caller waits for others only just after some overlapped.
 */
export class GroupQueue<Item> {
  private waiting: Item[] = [];
  private isRunning = false;
  private last = { callers: 1, endedAt: -Infinity };
  private onArrival: (() => void) | undefined;

  constructor(
    private readonly limits: GroupLimits,
    /** It must not fail. */
    private readonly run: (group: Item[]) => Promise<unknown>,
    /** Items that share a key run in separate groups, in the order in which they came. */
    private readonly keysOf: (item: Item) => readonly string[] = () => [],
  ) {}

  add(item: Item): void {
    this.waiting.push(item);
    this.onArrival?.();
    if (!this.isRunning) void this.runAll();
  }

  private async runAll(): Promise<void> {
    this.isRunning = true;
    while (this.waiting.length > 0) {
      await this.gather();
      const group = this.nextGroup();
      const leftOut = this.waiting.length;
      await atMost(this.limits.patienceMs, this.run(group));
      const callers = group.length + this.waiting.length - leftOut;
      this.last = { callers, endedAt: performance.now() };
    }
    this.isRunning = false;
  }

  private async gather(): Promise<void> {
    const { callers, endedAt } = this.last;
    const expected = Math.min(callers, this.limits.maxSize);
    const hasAll = (): boolean => this.waiting.length >= expected;
    if (hasAll() || performance.now() - endedAt > MEMORY_MS) return;
    const allCame = new Promise<void>((resolve) => (this.onArrival = () => hasAll() && resolve()));
    await atMost(this.limits.gatherMs, allCame);
    this.onArrival = undefined;
  }

  private nextGroup(): Item[] {
    const [group, later]: [Item[], Item[]] = [[], []];
    const taken = new Set<string>();
    for (const item of this.waiting) {
      const keys = this.keysOf(item);
      const fits = group.length < this.limits.maxSize && !keys.some((key) => taken.has(key));
      (fits ? group : later).push(item);
      for (const key of keys) taken.add(key);
    }
    this.waiting = later;
    return group;
  }
}

async function atMost(milliseconds: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, milliseconds)))]);
  clearTimeout(timer);
}
