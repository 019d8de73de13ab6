import {
  Inject,
  Injectable,
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
} from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MirrorSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { Mirror, Target } from '#libs/mirror';
import {
  Database,
  isUnavailable,
  OUTBOX_TAG,
  PostgresMirror,
  PostgresStore,
  TaskQueue,
} from '#libs/storage';
import { LOGGER, MIRROR_SETTINGS, STOPPING } from '../tokens.js';

/** Between two passes, so that a burst of writes makes one. */
const SHORTEST_PAUSE_MS = 100;
/** While another replica does the work, or the database is away. */
const STANDBY_PAUSE_MS = 1000;

/** Runs the mirror beside the review's tasks, so that neither holds up the other. */
@Injectable()
export class MirrorLoop implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private running: Promise<void> | undefined;

  constructor(
    @Inject(MIRROR_SETTINGS) private readonly settings: MirrorSettings | null,
    private readonly database: Database,
    private readonly tasks: TaskQueue,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(STOPPING) private readonly stopping: AbortSignal,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { settings, database, tasks, stopping } = this;
    const store = new PostgresMirror(database);
    await store.bind(settings ?? undefined);
    if (settings === null) return;
    const mirror = new Mirror({
      settings,
      store,
      reader: new PostgresStore(database).reader,
      target: new Target(settings, stopping),
      refresh: (id) => tasks.request({ kind: 'proposal', id }),
    });
    this.running = this.loop(mirror);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.running;
  }

  private async loop(mirror: Mirror): Promise<void> {
    const { database, stopping } = this;
    let dueAt = 0;
    // Every proposal and every publication writes an event.
    const unsubscribe = database.subscribe((tags) => {
      if (tags === 'all' || [...tags].includes(OUTBOX_TAG)) dueAt = 0;
    });
    while (!stopping.aborted) {
      if (Date.now() >= dueAt) {
        dueAt = Infinity;
        const next = await this.pass(mirror);
        dueAt = Math.min(dueAt, next);
      }
      await sleep(SHORTEST_PAUSE_MS, undefined, { signal: stopping }).catch(() => undefined);
    }
    unsubscribe();
  }

  private async pass(mirror: Mirror): Promise<number> {
    try {
      const next = await this.database.withLock('mirror', (lost) => mirror.run(lost));
      if (next !== undefined) return next;
    } catch (error) {
      const isExpected = this.stopping.aborted || isUnavailable(error);
      if (!isExpected) this.logger.error({ err: error }, 'The mirror failed');
    }
    return Date.now() + STANDBY_PAUSE_MS;
  }
}
