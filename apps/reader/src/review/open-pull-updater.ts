import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { sha256 } from '#libs/formats';
import { Reviews, type Actor, type Proposal } from '#libs/registry';
import {
  isDeliberateBreak,
  renderBody,
  verdictOf,
  type Check,
  type Pull,
  type ReviewHost,
  type ReviewSite,
} from '#libs/review';
import { ReaderStateRepository, TaskQueue } from '#libs/storage';
import { HOST, SETTINGS } from '../tokens.js';
import { BranchUpdater } from './branch-updater.js';
import type { LockedProposal } from './locked-proposal.js';
import { ensureCheck, ensureReviewers, heldUntilApproved } from './site-writes.js';

const RETARGETED = { ok: false, summary: 'Only a merge into the base branch publishes' };
const AUTO_MERGE: Actor = { id: null, name: 'auto-merge' };

/** Keeps an open pull request's status, body and reviewers current, and merges it where allowed. */
@Injectable()
export class OpenPullUpdater {
  constructor(
    private readonly reviews: Reviews,
    private readonly branches: BranchUpdater,
    private readonly state: ReaderStateRepository,
    private readonly tasks: TaskQueue,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  async update(locked: LockedProposal, found: Pull, site: ReviewSite): Promise<void> {
    const { note, proposal } = locked;
    const { id } = proposal;
    const { pull, files, verdict } = await this.branches.updateAndCheck(locked, found);
    const details = await (verdict.edited ? this.reviews.details(id, files) : locked.details());
    const approvals = await site.approvals(pull);
    const proposer = loginOf(proposal);
    let check: Check = { ok: verdict.ok, summary: verdictOf(details, verdict) };
    if (details.independentApproval) check = await heldUntilApproved(check, approvals, proposer);
    const body = renderBody(details, verdict, this.settings.publicUrl);
    try {
      // The body first, so that a passing check never stands beside an outdated one.
      if (sha256(body) !== note.bodyDigest) await site.ensureBody(pull, body);
      note.bodyDigest = sha256(body);
      await ensureCheck(site, pull, pull.onBase ? check : RETARGETED, note);
      await ensureReviewers(site, pull, details.reviewers, note);
    } finally {
      await this.state.saveNote(id, note);
    }
    if (approvals.names.join() !== proposal.approvers.join()) {
      await this.reviews.recordApprovers(id, approvals.names);
    }

    const { autoMerge = false } = this.settings.github ?? {};
    locked.awaitsApproval = autoMerge || details.independentApproval;
    const mayMerge = autoMerge && verdict.ok && pull.onBase && !isDeliberateBreak(details);
    if (mayMerge && (await approvals.suffice(proposer))) await this.merge(locked, pull);
  }

  private async merge(locked: LockedProposal, pull: Pull): Promise<void> {
    await locked.reload();
    if (locked.proposal.state !== 'open') return;
    await this.host.ensureMerged(pull, AUTO_MERGE);
    // It may only have entered a merge queue.
    const isMerged = (await this.host.findPull(pull))?.state === 'merged';
    if (isMerged) await this.tasks.request({ kind: 'proposal', id: locked.proposal.id });
  }
}

/** A key that a team owns does not say who used it. */
function loginOf({ proposer: { owner } }: Proposal): string | undefined {
  return owner?.includes('/') ? undefined : owner;
}
