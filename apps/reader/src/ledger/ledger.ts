import { setTimeout as sleep } from 'node:timers/promises';
import {
  Inject,
  Injectable,
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
} from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { CacheTag, Refusal, type Writer } from '#libs/registry';
import { guardWrites, type ReviewHost } from '#libs/review';
import {
  Database,
  LedgerStore,
  LedgerTurn,
  PostgresStore,
  publishAfterRecording,
  ReaderStateRepository,
  type LedgerState,
} from '#libs/storage';
import { HOST, LOGGER, SETTINGS, STOPPING } from '../tokens.js';
import { LedgerBranch } from './ledger-branch.js';
import { pause, Routine } from './routine.js';
import { Schedule } from './schedule.js';

/** How long the start waits for the review host. */
const FIRST_COMPARISON_MS = 5000;
const COMPARISON_INTERVAL_MS = 300_000;
const OMISSION_RETRY_MS = 3_600_000;
const LOCK = 'ledger';
const LOCK_RETRY_MS = 25;
const LOCK_WAIT_MS = 20_000;

/** Keeps the archive current on its branch, and every reviewed id in Git before it is served. */
@Injectable()
export class Ledger implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly store: LedgerStore;
  /** Both are undefined where the ledger is turned off. */
  private readonly branch: LedgerBranch | undefined;
  private readonly schedule: Schedule | undefined;
  private firstComparison: Promise<void> | undefined;
  private comparedAt = 0;
  private omissionsRetriedAt = 0;
  private lastInLine: Promise<unknown> = Promise.resolve();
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
    this.branch = ledger && new LedgerBranch(ledger.branch, database, host.repository, logger);
    this.schedule = ledger && new Schedule(ledger.batchSeconds, Boolean(github?.writeIntervalMs));
  }

  /** Waits a little for the first comparison, so that a fence is up before the first request. */
  async onApplicationBootstrap(): Promise<void> {
    const { logger, stopping } = this;
    await this.store.setKept(this.branch !== undefined);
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

  /** Runs a merge's transaction. What it publishes is on the branch before it is committed. */
  publish<Result>(work: (writer: Writer, now: Date) => Promise<Result>): Promise<Result> {
    const { branch } = this;
    const withoutLedger = (): Promise<Result> =>
      new PostgresStore(this.database).transaction((writer) => work(writer, new Date()));
    if (branch === undefined) return withoutLedger();
    return this.inTurn(async (turn) => {
      if ((await branch.prepare(turn)) === 'unused') return withoutLedger();
      return publishAfterRecording(turn, work, (records) => branch.write(turn, records));
    });
  }

  /** The age of the oldest change that the ledger lacks. Null where it is turned off. */
  async lagSeconds(): Promise<number | null> {
    if (this.branch === undefined) return null;
    const { isEmpty, lagSeconds } = await this.store.state();
    return isEmpty ? 0 : (lagSeconds ?? 0);
  }

  /** Writes what the ledger lacks. False where the database turns out to be behind it. */
  async flush(isDue = (state: LedgerState) => state.lagSeconds !== null): Promise<boolean> {
    const { branch } = this;
    if (branch === undefined) return true;
    return this.inTurn(async (turn) => {
      const standing = await branch.prepare(turn);
      // A publication or another reader may have written it all while this one waited.
      if (standing === 'writable' && (branch.isAdrift || isDue(turn.state))) {
        await branch.write(turn);
        this.schedule?.wrote(Date.now());
      }
      return standing !== 'fenced';
    });
  }

  /** A restore can bring another review host, and then this reader's repository is not the one. */
  isOurHost({ reviewHost }: LedgerState): boolean {
    return reviewHost === this.host.identity;
  }

  private async writeIfDue(): Promise<void> {
    await this.ensureCompared();
    const { branch, schedule } = this;
    if (branch === undefined || schedule === undefined) return;
    const state = await this.store.state();
    if (!this.isOurHost(state)) return;
    if (this.isComparisonDue(branch, state)) await this.compare();
    if (branch.standing !== 'writable' || state.isEmpty) return;
    const isDue = (current: LedgerState): boolean => schedule.isDue(current, Date.now());
    if (branch.isAdrift || isDue(state)) await this.flush(isDue);
  }

  private isComparisonDue({ standing }: LedgerBranch, state: LedgerState): boolean {
    if (standing === 'writable' && !state.isContinuous) return true;
    const batchMs = (this.settings.ledger?.batchSeconds ?? 0) * 1000;
    const interval = standing === 'writable' ? COMPARISON_INTERVAL_MS : batchMs;
    return Date.now() - this.comparedAt >= interval;
  }

  private ensureCompared(): Promise<void> {
    this.firstComparison ??= this.compare().catch((error: unknown) => {
      this.firstComparison = undefined;
      throw error;
    });
    return this.firstComparison;
  }

  private compare(): Promise<void> {
    return this.inTurn(async (turn) => {
      if (!this.isOurHost(turn.state)) return;
      if (this.branch === undefined) return turn.lift({ kept: false });
      if (Date.now() - this.omissionsRetriedAt >= OMISSION_RETRY_MS) {
        await turn.retryOmitted();
        this.omissionsRetriedAt = Date.now();
      }
      await this.branch.compare(turn);
      this.comparedAt = Date.now();
    });
  }

  /** One at a time among all readers, and in this one in the order of the calls. */
  private inTurn<Result>(work: (turn: LedgerTurn) => Promise<Result>): Promise<Result> {
    const result = this.lastInLine.then(() => this.withLock(work));
    this.lastInLine = result.catch(() => undefined);
    return result;
  }

  private async withLock<Result>(work: (turn: LedgerTurn) => Promise<Result>): Promise<Result> {
    const { database, stopping } = this;
    for (const deadline = Date.now() + LOCK_WAIT_MS; Date.now() < deadline;) {
      stopping.throwIfAborted();
      const done = await database.withLock(LOCK, async (lost) => ({
        result: await guardWrites(lost, async () => work(await LedgerTurn.take(database))),
      }));
      if (done !== undefined) return done.result;
      await sleep(LOCK_RETRY_MS);
    }
    throw new Refusal('busy', 'Another reader is still writing the ledger. Try again.', {
      retryAfterSeconds: 5,
    });
  }
}
