import {
  Inject,
  Injectable,
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
} from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { CacheTag } from '#libs/registry';
import { guardWrites, type ReviewHost } from '#libs/review';
import { Database, LedgerStore, ReaderStateRepository, type LedgerState } from '#libs/storage';
import { HOST, LOGGER, SETTINGS, STOPPING } from '../tokens.js';
import { compareLedger, type LedgerComparison } from './comparison.js';
import { pause, Routine } from './routine.js';
import { Schedule } from './schedule.js';
import { writeLedger } from './writing.js';

/** How long the start waits for the review host. */
const FIRST_COMPARISON_MS = 5000;
const COMPARISON_INTERVAL_MS = 300_000;
const LOCK = 'ledger';

/** Keeps the archive current on its branch, and fences a database that is behind it. */
@Injectable()
export class Ledger implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly store: LedgerStore;
  private readonly schedule: Schedule | undefined;
  private firstComparison: Promise<void> | undefined;
  private nextComparisonAt = 0;
  private objection: string | null = null;
  /** Whether the branch lacks more than the noted changes, as after a restore. */
  private isAdrift = false;
  private running: Promise<unknown> | undefined;

  constructor(
    private readonly database: Database,
    private readonly readerState: ReaderStateRepository,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(STOPPING) private readonly stopping: AbortSignal,
  ) {
    const { ledger, github } = settings;
    this.store = new LedgerStore(database);
    this.schedule = ledger && new Schedule(ledger.batchSeconds, Boolean(github?.writeIntervalMs));
  }

  /** Waits a little for the first comparison, so that a fence is up before the first request. */
  async onApplicationBootstrap(): Promise<void> {
    const { logger, stopping } = this;
    const writing = new Routine(logger, stopping, 'The ledger could not be written', () =>
      this.writeIfDue(),
    );
    const unsubscribe = this.database.subscribe((tags) => {
      // The database may be another one now.
      if (tags === 'all') this.firstComparison = undefined;
      if (tags === 'all' || tags.includes(CacheTag.published)) writing.wake();
    });
    stopping.addEventListener('abort', unsubscribe);
    this.running = writing.run();
    const compared = this.ensureCompared().catch(() => undefined);
    await Promise.race([compared, pause(FIRST_COMPARISON_MS, stopping)]);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.running;
  }

  /** Throws unless the database is known to be fit to publish from. */
  async cleared(): Promise<void> {
    await this.ensureCompared();
    await this.readerState.refuseIfFenced();
  }

  /** The age of the oldest change that the ledger lacks. Null where it is turned off. */
  async lagSeconds(): Promise<number | null> {
    if (this.schedule === undefined) return null;
    const { isEmpty, lagSeconds } = await this.store.state();
    return isEmpty ? 0 : (lagSeconds ?? 0);
  }

  /** Writes what the ledger lacks. False if it is being written already. */
  async flush(): Promise<boolean> {
    const { database, host, settings } = this;
    const written = await database.withLock(LOCK, (lost) =>
      guardWrites(lost, async () => {
        const comparison = await this.compare();
        // Another reader may just have written it all.
        const lacksSomething = this.isAdrift || comparison?.state.lagSeconds !== null;
        if (comparison?.objection === null && lacksSomething && settings.ledger !== undefined) {
          await writeLedger(this.store, host.repository, settings.ledger.branch, comparison);
          this.schedule?.wrote(Date.now());
          this.isAdrift = false;
        }
        return true;
      }),
    );
    return written ?? false;
  }

  private async writeIfDue(): Promise<void> {
    if (Date.now() >= this.nextComparisonAt && this.nextComparisonAt > 0) await this.compare();
    await this.ensureCompared();
    if (this.schedule === undefined || this.objection !== null) return;
    const state = await this.store.state();
    if (!this.isOurHost(state) || state.isEmpty) return;
    if (this.isAdrift || this.schedule.isDue(state, Date.now())) await this.flush();
  }

  private ensureCompared(): Promise<void> {
    this.firstComparison ??= this.compare().then(
      () => undefined,
      (error: unknown) => {
        this.firstComparison = undefined;
        throw error;
      },
    );
    return this.firstComparison;
  }

  /** Undefined where this reader keeps no ledger. */
  private async compare(): Promise<LedgerComparison | undefined> {
    const { host, settings, logger } = this;
    const before = await this.store.state();
    if (!this.isOurHost(before)) return undefined;
    if (settings.ledger === undefined) return void (await this.store.clear(before.epoch));
    const comparison = await compareLedger(this.store, host.repository, settings.ledger.branch);
    const { tip, state, objection } = comparison;
    if (objection !== null && objection !== this.objection) logger.warn(objection);
    this.objection = objection;
    this.isAdrift = tip !== state.commit || (state.totals === null && state.vouchedRevision > 0);
    const interval =
      objection === null ? COMPARISON_INTERVAL_MS : settings.ledger.batchSeconds * 1000;
    this.nextComparisonAt = Date.now() + interval;
    return comparison;
  }

  /** A restore can bring another review host, and then this reader's repository is not the one. */
  isOurHost({ reviewHost }: LedgerState): boolean {
    return reviewHost === this.host.identity;
  }
}
