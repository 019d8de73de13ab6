import { CacheTag, type ProposalRecovery } from '#libs/registry';
import { LedgerStore, type LedgerState } from '#libs/storage';
import type { Context } from '../context.js';
import { inspectLedger, type Inspection } from './inspection.js';
import { recover } from './recovery.js';
import { pause, Routine } from './routine.js';
import { Schedule } from './schedule.js';
import { writeLedger } from './writing.js';

/** How long the start waits for the review host. */
const FIRST_LOOK_MS = 5000;
const LOOK_INTERVAL_MS = 300_000;
const LOCK = 'ledger';

/** Keeps the archive current on its branch, fences a database that is behind it, and recovers. */
export class Ledger {
  private readonly store: LedgerStore;
  private readonly schedule: Schedule | undefined;
  private looking: Promise<void> | undefined;
  private nextLookAt = 0;
  private objection: string | null = null;
  /** Whether the branch lacks more than the noted changes, as after a restore. */
  private isAdrift = false;
  private running: Promise<unknown> | undefined;

  constructor(private readonly context: Omit<Context, 'ledger'>) {
    const { ledger, github } = context.settings;
    this.store = new LedgerStore(context.database);
    this.schedule = ledger && new Schedule(ledger.batchSeconds, Boolean(github?.writeIntervalMs));
  }

  /** Waits a little for the first look, so that a fence is up before the first request. */
  async start(proposalRecovery: ProposalRecovery): Promise<void> {
    const context = { ...this.context, ledger: this };
    const keeping = new Routine(context, 'The ledger could not be written', () => this.keep());
    const recovering = new Routine(context, 'The recovery could not go on', async () => {
      const state = await this.store.state();
      const step = state.recovery?.step ?? 'done';
      if (step !== 'done' && this.isOurHost(state)) await recover(context, proposalRecovery);
    });
    const unsubscribe = context.database.subscribe((tags) => {
      // The database may be another one now.
      if (tags === 'all') this.looking = undefined;
      if (tags === 'all' || tags.includes(CacheTag.published)) keeping.wake();
    });
    context.stopping.addEventListener('abort', () => {
      unsubscribe();
      for (const routine of [keeping, recovering]) routine.wake();
    });
    this.running = Promise.all([keeping.run(), recovering.run()]);
    const firstLook = this.looked().catch(() => undefined);
    await Promise.race([firstLook, pause(FIRST_LOOK_MS, context.stopping)]);
  }

  async ended(): Promise<void> {
    await this.running;
  }

  /** Throws unless the database is known to be fit to publish from. */
  async cleared(): Promise<void> {
    await this.looked();
    await this.context.memory.refuseIfFenced();
  }

  /** The age of the oldest change that the ledger lacks. Null where it is turned off. */
  async lagSeconds(): Promise<number | null> {
    if (this.schedule === undefined) return null;
    const { isEmpty, lagSeconds } = await this.store.state();
    return isEmpty ? 0 : (lagSeconds ?? 0);
  }

  /** Writes what the ledger lacks. False if it is being written already. */
  async flush(): Promise<boolean> {
    const { database, host, settings } = this.context;
    const written = await database.withLock(LOCK, async () => {
      const inspection = await this.inspect();
      // Another reader may just have written it all.
      const lacksSomething = this.isAdrift || inspection?.state.lagSeconds !== null;
      if (inspection?.objection === null && lacksSomething && settings.ledger !== undefined) {
        await writeLedger(this.store, host.repository, settings.ledger.branch, inspection);
        this.schedule?.wrote(Date.now());
        this.isAdrift = false;
      }
      return true;
    });
    return written ?? false;
  }

  private async keep(): Promise<void> {
    if (Date.now() >= this.nextLookAt && this.nextLookAt > 0) await this.inspect();
    await this.looked();
    if (this.schedule === undefined || this.objection !== null) return;
    const state = await this.store.state();
    if (!this.isOurHost(state) || state.isEmpty) return;
    if (this.isAdrift || this.schedule.isDue(state, Date.now())) await this.flush();
  }

  private looked(): Promise<void> {
    this.looking ??= this.inspect().then(
      () => undefined,
      (error: unknown) => {
        this.looking = undefined;
        throw error;
      },
    );
    return this.looking;
  }

  /** Undefined where this reader keeps no ledger. */
  private async inspect(): Promise<Inspection | undefined> {
    const { host, settings, logger } = this.context;
    const before = await this.store.state();
    if (!this.isOurHost(before)) return undefined;
    if (settings.ledger === undefined) return void (await this.store.clear(before.epoch));
    const inspection = await inspectLedger(this.store, host.repository, settings.ledger.branch);
    const { tip, state, objection } = inspection;
    if (objection !== null && objection !== this.objection) logger.warn(objection);
    this.objection = objection;
    this.isAdrift = tip !== state.commit || (state.totals === null && state.vouchedRevision > 0);
    const interval = objection === null ? LOOK_INTERVAL_MS : settings.ledger.batchSeconds * 1000;
    this.nextLookAt = Date.now() + interval;
    return inspection;
  }

  /** A restore can bring another review host, and then this reader's repository is not the one. */
  private isOurHost({ reviewHost }: LedgerState): boolean {
    return reviewHost === this.context.host.identity;
  }
}
