import { Inject, Injectable } from '@nestjs/common';
import { Refusal, Reviews } from '#libs/registry';
import {
  fileOf,
  findDrift,
  HostError,
  type Difference,
  type Listing,
  type ReviewHost,
} from '#libs/review';
import type { ReviewSettings } from '#libs/config';
import { DriftRequests, ReaderStateRepository } from '#libs/storage';
import { Layouts } from '../layouts.js';
import { Ledger } from '../ledger/ledger.js';
import { PullReconciler } from '../pulls/pull-reconciler.js';
import { MergeOrder } from '../review/merge-order.js';
import { ProposalReconciler } from '../review/proposal-reconciler.js';
import { HOST, SETTINGS } from '../tokens.js';
import { DriftRepair, type Repair } from './drift-repair.js';
import type { TaskHandler } from './workers.js';

const CHECK_INTERVAL_MS = 600_000;
const MAX_COMPARISONS = 3;

/** Compares the base branch with what is published, once for all the requests that are waiting. */
@Injectable()
export class DriftTask implements TaskHandler {
  constructor(
    private readonly requests: DriftRequests,
    private readonly repairs: DriftRepair,
    private readonly proposals: ProposalReconciler,
    private readonly pulls: PullReconciler,
    private readonly order: MergeOrder,
    private readonly layouts: Layouts,
    private readonly reviews: Reviews,
    private readonly state: ReaderStateRepository,
    private readonly ledger: Ledger,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  async run(): Promise<number> {
    const waiting = await this.requests.unanswered();
    try {
      await this.ledger.cleared();
      const repair = await this.planRepair();
      await this.state.saveValue('drift-count', repair.differences.length);
      const isAskedFor = repair.differences.length > 0 && waiting.some((request) => request.repair);
      const pull =
        (await this.repairs.current(repair)) ??
        (isAskedFor || repair.newLayout ? await this.repairs.start(repair) : null);
      const entries = repair.differences.map(({ entry }) => entry);
      const report = { entries, url: pull?.url ?? null, branch: pull?.branch ?? null };
      await this.requests.answer(waiting, { report });
    } catch (error) {
      const isExpected = error instanceof HostError || error instanceof Refusal;
      if (isExpected) await this.requests.answer(waiting, { error: error.message });
      throw error;
    }
    return CHECK_INTERVAL_MS;
  }

  /** A change of layout moves the published files, and leaves those alone that nobody published. */
  private async planRepair(): Promise<Repair> {
    const differences = await this.compare();
    const leftovers = await this.layouts.leftovers();
    if (leftovers.length === 0) return { differences };
    const lacking = differences.filter(({ entry }) => entry.kind !== 'extra');
    return { differences: [...lacking, ...leftovers], newLayout: this.layouts.name };
  }

  /** A merge during a comparison would pass for drift, so the comparison is then repeated. */
  private async compare(): Promise<Difference[]> {
    const { repository } = this.host;
    const layout = this.layouts.current;
    for (let comparisons = 1; ; comparisons += 1) {
      const { branch, commit } = await repository.base();
      const files = await layout.list(commit);
      await this.followMerges(files);
      const differences = await findDrift(layout, files);
      if (differences.length === 0 || comparisons === MAX_COMPARISONS) return differences;
      if ((await repository.tip(branch)) === commit) return differences;
    }
  }

  /** A merge that the reader has not heard of yet is no drift, and a repair must not undo it. */
  private async followMerges(files: Listing): Promise<void> {
    for (const { number, proposalId } of await this.order.unfollowed()) {
      await (proposalId === null
        ? this.pulls.reconcile(number)
        : this.proposals.reconcile(proposalId));
    }
    const isTree = this.layouts.name === 'tree';
    if (isTree && this.host.site !== undefined) return;
    for (const { id, uuid: key, pull, changes } of await this.reviews.openProposals()) {
      const hasLanded = isTree
        ? pull !== null && (await this.host.findPull({ ...pull, key }))?.state === 'merged'
        : changes.some(
            (change) =>
              files.has(fileOf(this.settings.folder, change)) === (change.action === 'add'),
          );
      if (hasLanded) await this.proposals.reconcile(id);
    }
  }
}
