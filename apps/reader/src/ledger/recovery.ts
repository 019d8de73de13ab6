import {
  Inject,
  Injectable,
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
} from '@nestjs/common';
import type { RecoveryReport } from '#libs/archive';
import type { ReviewSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { ProposalRecovery, Refusal, Reviews, type LostProposal } from '#libs/registry';
import { HostError, type Pull, type PullAddress, type ReviewHost } from '#libs/review';
import {
  Database,
  LedgerStore,
  RecoveryStore,
  TaskQueue,
  type StoredRecovery,
} from '#libs/storage';
import { Layouts } from '../layouts.js';
import { ProposalReconciler } from '../review/proposal-reconciler.js';
import { REPAIR_BRANCH } from '../tasks/drift-repair.js';
import { HOST, LOGGER, SETTINGS, STOPPING } from '../tokens.js';
import { checkHistory, unlessRefused } from './history.js';
import { Ledger } from './ledger.js';
import { kindOfBranch, readLostProposal, versionOfBranch } from './lost-pulls.js';
import { Routine } from './routine.js';

/** Takes the steps that follow a loss, or a database that may have gone back in time. Each may be cut short and redone. */
@Injectable()
export class Recovery implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private running: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly layouts: Layouts,
    private readonly reconciler: ProposalReconciler,
    private readonly reviews: Reviews,
    private readonly proposalRecovery: ProposalRecovery,
    private readonly tasks: TaskQueue,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(STOPPING) private readonly stopping: AbortSignal,
  ) {}

  onApplicationBootstrap(): void {
    const routine = new Routine(
      this.logger,
      this.stopping,
      'The recovery could not go on',
      async () => {
        const state = await new LedgerStore(this.database).state();
        if ((state.recovery?.step ?? 'done') === 'done' || !this.ledger.isOurHost(state)) return;
        await this.database.withLock('recovery', () => this.takeNextStep());
      },
    );
    this.running = routine.run();
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.running;
  }

  private async takeNextStep(): Promise<void> {
    const { epoch, recovery } = await new LedgerStore(this.database).state();
    if (recovery === null || recovery.step === 'done') return;
    const store = new RecoveryStore(this.database, epoch);
    try {
      const progress = await (recovery.step === 'reserve'
        ? this.reserve(store, recovery)
        : this.settle(store, recovery));
      await store.keep({ ...recovery, ...progress, error: null });
    } catch (error) {
      if (isExpected(error)) await store.keep({ ...recovery, error: error.message });
      throw error;
    }
  }

  /** Behind the fence: no version number that the repository has seen may be given again. */
  private async reserve(
    store: RecoveryStore,
    recovery: StoredRecovery,
  ): Promise<Partial<StoredRecovery>> {
    const { host, ledger } = this;
    const addresses = await host.pulls();
    for (const pull of await this.laterPulls(addresses, recovery)) {
      const lost = await this.read(pull).catch(finalRefusal);
      if (!(lost instanceof Error)) await store.reserve(lost.changes);
    }
    const named = addresses.map(({ branch }) => branch);
    const branches = [...named, ...(await host.repository.branches())];
    await store.reserve(
      branches.flatMap((branch) => versionOfBranch(this.unprefixed(branch)) ?? []),
    );
    // With the gap on record before an id follows it, a second loss skips those ids too.
    return (await ledger.flush()) ? { step: 'settle' } : {};
  }

  private async settle(
    store: RecoveryStore,
    recovery: StoredRecovery,
  ): Promise<Partial<StoredRecovery>> {
    const { ledger, tasks, logger } = this;
    await ledger.cleared();
    await store.revisit(await this.host.repository.branches());
    const found: Pick<RecoveryReport, 'pulls' | 'unrecovered'> = { pulls: [], unrecovered: [] };
    for (const id of recovery.open) {
      const followed = await this.follow(id);
      found.pulls.push(...followed.filter(({ state }) => state === 'merged' || state === 'failed'));
    }
    // In their order, since a later one may import or delete what an earlier one added.
    for (const pull of await this.laterPulls(await this.host.pulls(), recovery)) {
      if (pull.state === 'closed') continue;
      const id = await this.recover(store, pull).catch(finalRefusal);
      const { branch, url } = pull;
      if (id instanceof Error) found.unrecovered.push({ branch, url, reason: id.message });
      else if (!recovery.open.includes(id)) found.pulls.push(...(await this.follow(id)));
    }
    const history = recovery.automatic
      ? { checked: 0, discrepancies: [] }
      : await this.checkHistory(store);
    await tasks.request({ kind: 'drift', id: 0 });
    const report = { ...history, ...found };
    logger.info(report, 'The recovery is complete');
    return { step: 'done', report };
  }

  /** Those that were opened after the last one that the archive knows, oldest first. */
  private async laterPulls(
    addresses: Required<PullAddress>[],
    recovery: StoredRecovery,
  ): Promise<Pull[]> {
    const { host } = this;
    const pulls: Pull[] = [];
    for (const address of addresses) {
      if (address.number <= recovery.lastPull || this.unprefixed(address.branch) === REPAIR_BRANCH)
        continue;
      const pull = await host.findPull(address);
      if (pull !== null) pulls.push(pull);
    }
    return pulls.sort((a, b) => a.number - b.number);
  }

  private checkHistory(store: RecoveryStore): ReturnType<typeof checkHistory> {
    const { host, settings, layouts } = this;
    const place = { repository: host.repository, folder: settings.folder, tree: layouts.tree };
    return checkHistory(
      { ...place, isTreeLayout: layouts.name === 'tree' },
      store.reviewedVersions(),
    );
  }

  private read(pull: Pull): Promise<LostProposal> {
    return readLostProposal(
      this.host.repository,
      this.settings.folder,
      pull,
      kindOfBranch(this.unprefixed(pull.branch)),
    );
  }

  private unprefixed(branch: string): string {
    const { branchPrefix } = this.settings;
    return branch.startsWith(branchPrefix) ? branch.slice(branchPrefix.length) : branch;
  }

  private async recover(store: RecoveryStore, pull: Pull): Promise<number> {
    const known = await store.proposalOfKey(pull.key);
    return known ?? (await this.proposalRecovery.recover(await this.read(pull))).id;
  }

  /** Reconciles as usual, which checks what was merged before it publishes it. */
  private async follow(proposalId: number): Promise<RecoveryReport['pulls']> {
    await unlessRefused(this.reconciler.reconcile(proposalId));
    const proposal = await this.reviews.proposal(proposalId);
    if (proposal === undefined) return [];
    const { title, state, pull } = proposal;
    return [{ proposalId, title, state, url: pull?.url ?? null }];
  }
}

function isExpected(error: unknown): error is HostError | Refusal {
  return error instanceof HostError || error instanceof Refusal;
}

/** Gives a refusal that trying again would not change, and throws anything else. */
function finalRefusal(error: unknown): Error {
  if (error instanceof Refusal && error.kind !== 'unavailable') return error;
  if (error instanceof HostError && !error.facts.outage) return error;
  throw error;
}
