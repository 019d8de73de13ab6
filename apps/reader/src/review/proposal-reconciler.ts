import { Inject, Injectable } from '@nestjs/common';
import {
  comesFromPull,
  isUndecided,
  Reviews,
  type Actor,
  type Proposal,
  type ProposalState,
} from '#libs/registry';
import {
  ensureBranchRemoved,
  NOTICES,
  type Pull,
  type PullAddress,
  type ReviewHost,
  type ReviewSite,
} from '#libs/review';
import { ReaderStateRepository } from '#libs/storage';
import { PullReconciler } from '../pulls/pull-reconciler.js';
import { HOST } from '../tokens.js';
import { BranchUpdater } from './branch-updater.js';
import type { LockedProposal } from './locked-proposal.js';
import { MergeOrder } from './merge-order.js';
import { MergePublisher, UNKNOWN_REVIEWER } from './merge-publisher.js';
import { OpenPullUpdater } from './open-pull-updater.js';
import { ProposalFiles } from './proposal-files.js';
import { ProposalLock } from './proposal-lock.js';
import { PullOpener } from './pull-opener.js';

export interface Outcome {
  state: ProposalState;
  /** Whether the pull request differs from the last time, and an approval would set off more work. */
  mayMissApproval: boolean;
}

/** Compares a proposal with its pull request, and does whatever is missing on either side. */
@Injectable()
export class ProposalReconciler {
  constructor(
    private readonly lock: ProposalLock,
    private readonly opener: PullOpener,
    private readonly updater: OpenPullUpdater,
    private readonly branches: BranchUpdater,
    private readonly publisher: MergePublisher,
    private readonly order: MergeOrder,
    private readonly pulls: PullReconciler,
    private readonly files: ProposalFiles,
    private readonly reviews: Reviews,
    private readonly state: ReaderStateRepository,
    @Inject(HOST) private readonly host: ReviewHost,
  ) {}

  /** Gives undefined where there is no such proposal. */
  reconcile(id: number): Promise<Outcome | undefined> {
    return this.lock.run(id, (locked) => this.reconcileLocked(locked));
  }

  async reconcileLocked(locked: LockedProposal): Promise<Outcome> {
    const { note } = locked;
    const { state, stamp } = note;
    if (comesFromPull(locked.proposal)) return this.reconcileFromPull(locked);
    if (state === 'merged' || state === 'failed') {
      // A reader that had lost its lock may have made the branch again.
      await this.removeBranch(locked.address);
      return { state, mayMissApproval: false };
    }
    const pull = await this.opener.ensurePull(locked);
    if (pull !== null) await this.follow(locked, pull);
    else if (locked.proposal.state === 'withdrawn') await this.removeBranch(locked.address);
    note.state = locked.proposal.state;
    note.stamp = pull?.stamp ?? null;
    await this.state.saveNote(locked.proposal.id, note);
    return { state: note.state, mayMissApproval: locked.awaitsApproval && note.stamp !== stamp };
  }

  async reject(locked: LockedProposal, actor: Actor | null | undefined): Promise<void> {
    await this.reviews.reject(locked.proposal.id, actor ?? UNKNOWN_REVIEWER);
    await locked.reload();
  }

  /** A person's pull request leads, and its proposal follows. */
  private async reconcileFromPull(locked: LockedProposal): Promise<Outcome> {
    const { id, pull } = locked.proposal;
    // Without its link, which a change of review host drops, nothing can merge it.
    await (pull === null ? this.reject(locked, null) : this.pulls.reconcile(pull.number));
    await locked.reload();
    const { state } = locked.proposal;
    await this.state.saveNote(id, { ...locked.note, state });
    return { state, mayMissApproval: false };
  }

  private async follow(locked: LockedProposal, pull: Pull): Promise<void> {
    if (pull.state === 'merged') return this.followMerge(locked, pull);
    if (locked.proposal.state === 'withdrawn') return this.withdraw(locked, pull);
    const { site } = this.host;
    if (pull.state === 'closed') {
      if (locked.proposal.state !== 'open') return;
      return this.reject(locked, await site?.who(pull, 'closed'));
    }
    if (site === undefined) {
      if (locked.proposal.state === 'open') await this.branches.update(locked, pull);
      return;
    }
    if (locked.proposal.state === 'rejected') await this.reopen(locked, pull, site);
    if (locked.proposal.state === 'open') await this.updater.update(locked, pull, site);
  }

  private async followMerge(locked: LockedProposal, pull: Pull): Promise<void> {
    if (isUndecided(locked.proposal)) {
      await (pull.onBase ? this.publish(locked, pull) : this.reject(locked, pull.mergedBy));
    }
    const notice = noticeAfterMerge(locked.proposal, pull);
    if (notice !== undefined) await this.host.site?.ensureComment(pull, notice);
    await this.removeBranch(pull);
  }

  private async publish(locked: LockedProposal, pull: Pull): Promise<void> {
    const landed = pull.landed ?? pull.head;
    await this.order.requireFollowed(landed, pull.number);
    const files = await this.files.read(locked, { head: pull.head, landed });
    locked.proposal = await this.publisher.publish(locked.proposal.id, pull, files);
    locked.log('Pull request merged');
    await this.order.wakeNext(pull.number);
  }

  private async reopen(locked: LockedProposal, pull: Pull, site: ReviewSite): Promise<void> {
    const actor = (await site.who(pull, 'reopened')) ?? UNKNOWN_REVIEWER;
    const verdict = await this.reviews.reopen(locked.proposal.id, actor);
    if (verdict.ok) return locked.reload();
    await site.ensureComment(pull, NOTICES.notReopened(verdict.findings));
    await this.host.ensureClosed(pull);
  }

  private async withdraw(locked: LockedProposal, pull: Pull): Promise<void> {
    if (pull.state === 'open') {
      await this.host.ensureClosed(pull);
      // It may have been merged in the meantime.
      const closed = await this.host.findPull(pull);
      if (closed?.state === 'merged') return this.followMerge(locked, closed);
      await this.host.site?.ensureComment(pull, NOTICES.withdrawn);
    }
    await this.removeBranch(pull);
  }

  private removeBranch(address: PullAddress): Promise<void> {
    return ensureBranchRemoved(this.host.repository, address);
  }
}

/** Why a merge published nothing, if it did not. */
function noticeAfterMerge({ state, findings }: Proposal, { onBase }: Pull): string | undefined {
  if (state === 'failed') return NOTICES.failed(findings);
  if (state === 'rejected') return NOTICES.mergedElsewhere;
  return state === 'withdrawn' && onBase ? NOTICES.mergedThoughWithdrawn : undefined;
}
