import {
  Inject,
  Injectable,
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
} from '@nestjs/common';
import type { Logger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import { guardWrites, HostError, type ReviewHost } from '#libs/review';
import { isUnavailable, TaskQueue, type Task, type TaskKind } from '#libs/storage';
import { HOST, LOGGER, STOPPING } from '../tokens.js';

export interface TaskHandler {
  /** Gives the milliseconds after which to run again, or undefined when the task is done. */
  run(task: Task): Promise<number | undefined>;
}

export type TaskHandlers = Partial<Record<TaskKind, TaskHandler>>;

/** Injects the `TaskHandlers`. */
export const TASK_HANDLERS = Symbol('TASK_HANDLERS');

/**
 * GitHub can give a stale pull request just after a webhook, and polling cannot see a second change
 * within one second. So a pull request that has just changed is read once more, after this long.
 */
export const READ_AGAIN_MS = 2000;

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
  return (kind === 'proposal' || kind === 'pull') && !urgent;
}

/** Runs the queue's tasks, beside any number of other replicas. A failure delays its own task alone. */
@Injectable()
export class Workers implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly running = new Map<string, Task>();
  private readonly loops: Promise<void>[] = [];
  private readonly sleepers = new Set<() => void>();
  private wakings = 0;

  constructor(
    private readonly tasks: TaskQueue,
    @Inject(TASK_HANDLERS) private readonly handlers: TaskHandlers,
    @Inject(HOST) private readonly host: Pick<ReviewHost, 'site'>,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(STOPPING) private readonly stopping: AbortSignal,
  ) {}

  onApplicationBootstrap(): void {
    const { tasks, stopping } = this;
    const unsubscribe = tasks.onRequest(() => this.wakeOne());
    const timer = setInterval(() => this.wakeOne(), IDLE_CHECK_MS);
    stopping.addEventListener('abort', () => {
      unsubscribe();
      clearInterval(timer);
      this.sleepers.forEach((wake) => wake());
    });
    for (let count = 0; count < WORKERS; count += 1) this.loops.push(this.loop());
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all(this.loops);
  }

  private async loop(): Promise<void> {
    const { stopping, logger } = this;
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
    for (const task of await this.tasks.due(Object.keys(this.handlers), CANDIDATES)) {
      if (await this.tryTask(task)) return true;
    }
    return false;
  }

  private async tryTask(candidate: Task): Promise<boolean> {
    const name = `${candidate.kind} ${candidate.id}`;
    if (this.running.has(name) || this.stopping.aborted) return false;
    if (isRoutine(candidate) && !this.hasRoomForRoutine()) return false;
    this.running.set(name, candidate);
    let lock: AbortSignal | undefined;
    try {
      return await this.tasks.take(candidate, (task, lost) => {
        lock = lost;
        return guardWrites(lost, () => this.run(task));
      });
    } finally {
      this.running.delete(name);
      // A write that was under way may have landed after the lock's next holder had finished.
      if (lock?.aborted) await this.tasks.request(candidate);
    }
  }

  /** Local Git has no network waits to overlap, and its work would only crowd out the API's. */
  private hasRoomForRoutine(): boolean {
    const most = this.host.site === undefined ? 1 : MAX_ROUTINE;
    return [...this.running.values()].filter(isRoutine).length < most;
  }

  private async run(task: Task): Promise<void> {
    const { tasks, logger, stopping } = this;
    // More tasks may be due. Urgent ones come first, so after a routine task only routine ones are.
    if (!isRoutine(task) || this.hasRoomForRoutine()) this.wakeOne();
    try {
      const delay = await this.handlers[task.kind]?.run(task);
      await (delay === undefined ? tasks.finish(task) : this.postpone(task, delay, 0));
    } catch (error) {
      if (stopping.aborted) return;
      const failures = task.failures + 1;
      const retryInMs = retryDelay(error, failures);
      const expected = error instanceof HostError || error instanceof Refusal;
      const cause = expected ? { reason: error.message } : { err: error };
      const target =
        task.kind === 'pull' ? { pull: task.id } : { proposalId: task.id || undefined };
      const facts = { task: task.kind, ...target, retryInMs, ...cause };
      logger[expected ? 'warn' : 'error'](facts, 'A task failed, and will be tried again');
      await this.postpone(task, retryInMs, failures);
    }
  }

  private async postpone(task: Task, delayMs: number, failures: number): Promise<void> {
    await this.tasks.postpone(task, delayMs, failures);
    if (delayMs < IDLE_CHECK_MS) setTimeout(() => this.wakeOne(), delayMs + 1).unref();
  }
}
