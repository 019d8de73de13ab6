import { Inject, Injectable } from '@nestjs/common';
import { Refusal } from '#libs/registry';
import {
  messageOf,
  planBranchUpdate,
  trailersOf,
  type BranchUpdate,
  type HeadVerdict,
  type Pull,
  type ReviewedChange,
  type ReviewHost,
} from '#libs/review';
import { Layouts } from '../layouts.js';
import { HOST } from '../tokens.js';
import type { LockedProposal } from './locked-proposal.js';
import { MergeOrder } from './merge-order.js';
import { ProposalFiles } from './proposal-files.js';

export interface CheckedHead {
  pull: Pull;
  files: ReviewedChange[];
  verdict: HeadVerdict;
}

/** Keeps a proposal's branch up to date where proposals share files, and checks its head. */
@Injectable()
export class BranchUpdater {
  constructor(
    private readonly files: ProposalFiles,
    private readonly layouts: Layouts,
    private readonly order: MergeOrder,
    @Inject(HOST) private readonly host: ReviewHost,
  ) {}

  async updateAndCheck(locked: LockedProposal, found: Pull): Promise<CheckedHead> {
    const { pull, obstacles } = await this.update(locked, found);
    const files = await this.files.read(locked, { head: pull.head });
    const { ok, findings, edited } = await this.files.check(locked, files);
    const verdict = {
      ok: ok && obstacles.length === 0,
      findings: [...obstacles, ...findings],
      edited,
    };
    return { pull, files, verdict };
  }

  async update(
    locked: LockedProposal,
    pull: Pull,
  ): Promise<{ pull: Pull; obstacles: HeadVerdict['findings'] }> {
    const { repository } = this.host;
    const unchanged = { pull, obstacles: [] };
    if (!pull.onBase || (await this.layouts.former()) === undefined) return unchanged;
    const base = (await repository.base()).commit;
    if ((await this.planUpdate(locked, pull, base)).kind === 'current') return unchanged;

    // Until the registry knows all that the base holds, an update could take a file back.
    await this.order.requireFollowed(base);
    locked.forgetLoaded();
    const update = await this.planUpdate(locked, pull, base);
    if (update.kind === 'blocked') return { pull, obstacles: update.findings };
    // A host can go on showing the old head for a while after a push.
    if (update.kind === 'current' || (await repository.tip(pull.branch)) !== pull.head)
      return unchanged;

    const trailers = trailersOf((await locked.details()).changes, await this.files.plan(locked));
    const message = messageOf({ title: locked.proposal.title, key: pull.key, trailers });
    // A merge, not a force push: branch rules allow it, and it cannot overwrite a reviewer's push.
    const head = await repository.commit({
      parent: base,
      merges: pull.head,
      message,
      edits: update.edits,
    });
    if (!(await repository.advanceBranch(pull.branch, head))) {
      throw new Refusal('conflict', `${pull.branch} moved while it was being brought up to date.`);
    }
    locked.log('Branch brought up to date');
    return { pull: { ...pull, head }, obstacles: [] };
  }

  private async planUpdate(
    locked: LockedProposal,
    pull: Pull,
    base: string,
  ): Promise<BranchUpdate> {
    const { tree, current } = this.layouts;
    const former = await this.layouts.former();
    return planBranchUpdate(this.host.repository, {
      pull,
      base,
      changes: await locked.files(),
      plan: await this.files.plan(locked),
      reviewed: await this.files.read(locked, { head: pull.head }),
      list: (commit) => tree.list(commit),
      isContractFile: (file) =>
        current.isContractFile(file) || Boolean(former?.isContractFile(file)),
    });
  }
}
