import type { RecoveryReport } from '#libs/archive';
import { Refusal, type ProposalRecovery, type LostProposal } from '#libs/registry';
import { HostError, type Pull } from '#libs/review';
import { LedgerStore, RecoveryStore, type StoredRecovery } from '#libs/storage';
import type { Context } from '../context.js';
import { withProposalLock } from '../review/proposal-lock.js';
import { REPAIR_BRANCH } from '../tasks/drift-repair.js';
import { checkHistory, unlessRefused } from './history.js';
import { readLostProposal, versionOfBranch } from './lost-pulls.js';

/** Takes the next step of what follows a restore after a loss. Each may be cut short and redone. */
export async function recover(context: Context, proposalRecovery: ProposalRecovery): Promise<void> {
  await context.database.withLock('recovery', async () => {
    const { epoch, recovery } = await new LedgerStore(context.database).state();
    if (recovery === null || recovery.step === 'done') return;
    const store = new RecoveryStore(context.database, epoch);
    const steps = new RecoverySteps(context, store, recovery, proposalRecovery);
    try {
      const progress = await (recovery.step === 'reserve' ? steps.reserve() : steps.settle());
      await store.keep({ ...recovery, ...progress, error: null });
    } catch (error) {
      if (isExpected(error)) await store.keep({ ...recovery, error: error.message });
      throw error;
    }
  });
}

class RecoverySteps {
  constructor(
    private readonly context: Context,
    private readonly store: RecoveryStore,
    private readonly recovery: StoredRecovery,
    private readonly proposalRecovery: ProposalRecovery,
  ) {}

  /** Behind the fence: no version number that the repository has seen may be given again. */
  async reserve(): Promise<Partial<StoredRecovery>> {
    const { host, ledger } = this.context;
    for (const pull of await this.laterPulls()) {
      const lost = await this.read(pull).catch(finalRefusal);
      if (!(lost instanceof Error)) await this.store.reserve(lost.changes);
    }
    const named = (await host.pulls()).map(({ branch }) => branch);
    const branches = [...named, ...(await host.repository.branches())];
    await this.store.reserve(branches.flatMap((branch) => versionOfBranch(branch) ?? []));
    // With the gap on record before an id follows it, a second loss skips those ids too.
    return (await ledger.flush()) ? { step: 'settle' } : {};
  }

  async settle(): Promise<Partial<StoredRecovery>> {
    const { ledger, tasks, logger } = this.context;
    await ledger.cleared();
    const found: Pick<RecoveryReport, 'pulls' | 'unrecovered'> = { pulls: [], unrecovered: [] };
    for (const id of this.recovery.open) {
      const followed = await this.follow(id);
      found.pulls.push(...followed.filter(({ state }) => state === 'merged' || state === 'failed'));
    }
    // In their order, since a later one may import or delete what an earlier one added.
    for (const pull of await this.laterPulls()) {
      if (pull.state === 'closed') continue;
      const id = await this.recover(pull).catch(finalRefusal);
      const { branch, url } = pull;
      if (id instanceof Error) found.unrecovered.push({ branch, url, reason: id.message });
      else if (!this.recovery.open.includes(id)) found.pulls.push(...(await this.follow(id)));
    }
    const history = await checkHistory(this.context, this.store.reviewedVersions());
    await tasks.request({ kind: 'drift', id: 0 });
    const report = { ...history, ...found };
    logger.info(report, 'The recovery is complete');
    return { step: 'done', report };
  }

  /** Those that were opened after the last one that the archive knows, oldest first. */
  private async laterPulls(): Promise<Pull[]> {
    const { host } = this.context;
    const pulls: Pull[] = [];
    for (const address of await host.pulls()) {
      if (address.number <= this.recovery.lastPull || address.branch === REPAIR_BRANCH) continue;
      const pull = await host.findPull(address);
      if (pull !== null) pulls.push(pull);
    }
    return pulls.sort((a, b) => a.number - b.number);
  }

  private read(pull: Pull): Promise<LostProposal> {
    return readLostProposal(this.context.host.repository, this.context.settings.folder, pull);
  }

  private async recover(pull: Pull): Promise<number> {
    const known = await this.store.proposalOfKey(pull.key);
    return known ?? (await this.proposalRecovery.recover(await this.read(pull))).id;
  }

  /** The usual look, which checks what was merged before it publishes it. */
  private async follow(proposalId: number): Promise<RecoveryReport['pulls']> {
    await unlessRefused(
      withProposalLock(this.context, proposalId, (reconciler) => reconciler.reconcile()),
    );
    const proposal = await this.context.reviews.proposal(proposalId);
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
