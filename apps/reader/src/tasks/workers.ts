import { Refusal } from '#libs/registry';
import { HostError } from '#libs/review';
import { isUnavailable, type Task, type TaskKind } from '#libs/storage';
import type { Context } from '../context.js';

/** Gives the milliseconds after which to run again, or undefined when the task is done. */
export type TaskHandler = (task: Task) => Promise<number | undefined>;

const WORKERS = 5;
/** One worker is kept for urgent tasks, since paced writes can hold the others for long. */
const MAX_ROUTINE = WORKERS - 1;
/** Enough to reach past the tasks that other replicas are running. */
const CANDIDATES = 64;
const IDLE_CHECK_MS = 500;
const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 300_000;
/** Shorter, since everything waits for the end of an outage. */
const MAX_OUTAGE_RETRY_MS = 15_000;

export function retryDelay(error: unknown, failures: number): number {
  const facts = error instanceof HostError ? error.facts : {};
  const outage = facts.outage ?? (error instanceof Refusal && error.kind === 'unavailable');
  const ceiling = outage ? MAX_OUTAGE_RETRY_MS : MAX_RETRY_MS;
  return Math.max(facts.retryAfterMs ?? 0, Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), ceiling));
}

function isRoutine({ kind, urgent }: Task): boolean {
  return kind === 'proposal' && !urgent;
}

/** Runs the queue's tasks, beside any number of other replicas. A failure delays its own task alone. */
export class Workers {
  private readonly running = new Map<string, Task>();
  private readonly loops: Promise<void>[] = [];
  private readonly sleepers = new Set<() => void>();
  private wakings = 0;

  constructor(
    private readonly context: Pick<Context, 'tasks' | 'logger' | 'stopping'> & {
      host: Pick<Context['host'], 'site'>;
    },
    private readonly handlers: Record<TaskKind, TaskHandler>,
  ) {}

  start(): void {
    const { tasks, stopping } = this.context;
    const unsubscribe = tasks.onRequest(() => this.wakeOne());
    const timer = setInterval(() => this.wakeOne(), IDLE_CHECK_MS);
    stopping.addEventListener('abort', () => {
      unsubscribe();
      clearInterval(timer);
      this.sleepers.forEach((wake) => wake());
    });
    for (let count = 0; count < WORKERS; count += 1) this.loops.push(this.loop());
  }

  async ended(): Promise<void> {
    await Promise.all(this.loops);
  }

  private async loop(): Promise<void> {
    const { stopping, logger } = this.context;
    while (!stopping.aborted) {
      const wakings = this.wakings;
      const worked = await this.runNext().catch((error: unknown) => {
        if (!isUnavailable(error)) logger.error({ err: error }, 'The task queue failed');
        return false;
      });
      if (worked || wakings !== this.wakings || stopping.aborted) continue;
      await new Promise<void>((wake) => this.sleepers.add(wake));
    }
  }

  private wakeOne(): void {
    const [wake] = this.sleepers;
    if (wake === undefined) {
      this.wakings += 1;
      return;
    }
    this.sleepers.delete(wake);
    wake();
  }

  private async runNext(): Promise<boolean> {
    for (const task of await this.context.tasks.due(Object.keys(this.handlers), CANDIDATES)) {
      if (await this.tryTask(task)) return true;
    }
    return false;
  }

  private async tryTask(candidate: Task): Promise<boolean> {
    const name = `${candidate.kind} ${candidate.id}`;
    if (this.running.has(name) || this.context.stopping.aborted) return false;
    if (isRoutine(candidate) && !this.hasRoomForRoutine()) return false;
    this.running.set(name, candidate);
    try {
      return await this.context.tasks.take(candidate, (task) => this.run(task));
    } finally {
      this.running.delete(name);
    }
  }

  /** Local Git has no network waits to overlap, and its work would only crowd out the API's. */
  private hasRoomForRoutine(): boolean {
    const most = this.context.host.site === undefined ? 1 : MAX_ROUTINE;
    return [...this.running.values()].filter(isRoutine).length < most;
  }

  private async run(task: Task): Promise<void> {
    const { tasks, logger, stopping } = this.context;
    // Where there was one task there may be more. None is urgent if this one is not.
    if (!isRoutine(task) || this.hasRoomForRoutine()) this.wakeOne();
    try {
      const delay = await this.handlers[task.kind](task);
      await (delay === undefined ? tasks.finish(task) : this.postpone(task, delay, 0));
    } catch (error) {
      if (stopping.aborted) return;
      const failures = task.failures + 1;
      const retryInMs = retryDelay(error, failures);
      const expected = error instanceof HostError || error instanceof Refusal;
      const cause = expected ? { reason: error.message } : { err: error };
      const facts = { task: task.kind, proposalId: task.id || undefined, retryInMs, ...cause };
      logger[expected ? 'warn' : 'error'](facts, 'A task failed, and will be tried again');
      await this.postpone(task, retryInMs, failures);
    }
  }

  private async postpone(task: Task, delayMs: number, failures: number): Promise<void> {
    await this.context.tasks.postpone(task, delayMs, failures);
    if (delayMs < IDLE_CHECK_MS) setTimeout(() => this.wakeOne(), delayMs + 1).unref();
  }
}
