import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { Refusal, Reviews } from '#libs/registry';
import { fileOf, findDrift, HostError, type Difference, type ReviewHost } from '#libs/review';
import { DriftRequests, ReaderStateRepository } from '#libs/storage';
import { Ledger } from '../ledger/ledger.js';
import { ProposalReconciler } from '../review/proposal-reconciler.js';
import { HOST, SETTINGS } from '../tokens.js';
import { DriftRepair } from './drift-repair.js';
import type { TaskHandler } from './workers.js';

const CHECK_INTERVAL_MS = 600_000;
const MAX_COMPARISONS = 3;

/** Compares the base branch with what is published, once for all the requests that are waiting. */
@Injectable()
export class DriftTask implements TaskHandler {
  constructor(
    private readonly requests: DriftRequests,
    private readonly repair: DriftRepair,
    private readonly reconciler: ProposalReconciler,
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
      const differences = await this.compare();
      await this.state.saveValue('drift-count', differences.length);
      const wanted = differences.length > 0 && waiting.some(({ repair }) => repair);
      const pull =
        (await this.repair.current(differences)) ??
        (wanted ? await this.repair.start(differences) : null);
      const entries = differences.map(({ entry }) => entry);
      const report = { entries, url: pull?.url ?? null, branch: pull?.branch ?? null };
      await this.requests.answer(waiting, { report });
    } catch (error) {
      const isExpected = error instanceof HostError || error instanceof Refusal;
      if (isExpected) await this.requests.answer(waiting, { error: error.message });
      throw error;
    }
    return CHECK_INTERVAL_MS;
  }

  /** A merge during a comparison would pass for drift, so the comparison is then repeated. */
  private async compare(): Promise<Difference[]> {
    const { repository } = this.host;
    const { folder } = this.settings;
    for (let comparisons = 1; ; comparisons += 1) {
      const { branch, commit } = await repository.base();
      const files = await repository.files(commit, folder);
      await this.reconcileMerged(files);
      const differences = await findDrift(folder, files, this.reviews.published());
      if (differences.length === 0 || comparisons === MAX_COMPARISONS) return differences;
      if ((await repository.tip(branch)) === commit) return differences;
    }
  }

  /** A merge that the reader has not heard of yet is no drift, and a repair must not undo it. */
  private async reconcileMerged(files: Map<string, string>): Promise<void> {
    for (const { id, changes } of await this.reviews.openProposals()) {
      const landed = changes.some(
        (change) => files.has(fileOf(this.settings.folder, change)) === (change.action === 'add'),
      );
      if (landed) await this.reconciler.reconcile(id);
    }
  }
}
