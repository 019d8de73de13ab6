import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { sha256 } from '#libs/formats';
import { Reviews, type Actor } from '#libs/registry';
import {
  isDeliberateBreak,
  renderBody,
  verdictOf,
  type Check,
  type Pull,
  type ReviewHost,
  type ReviewSite,
} from '#libs/review';
import { ReaderStateRepository, TaskQueue, type ReaderNote } from '#libs/storage';
import { HOST, SETTINGS } from '../tokens.js';
import type { LockedProposal } from './locked-proposal.js';
import { ProposalFiles } from './proposal-files.js';

const RETARGETED = { ok: false, summary: 'Only a merge into the base branch publishes' };
const AUTO_MERGE: Actor = { id: null, name: 'auto-merge' };

/** Keeps an open pull request's status, body and reviewers current, and merges it where allowed. */
@Injectable()
export class OpenPullUpdater {
  constructor(
    private readonly reviews: Reviews,
    private readonly files: ProposalFiles,
    private readonly state: ReaderStateRepository,
    private readonly tasks: TaskQueue,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  async update(locked: LockedProposal, pull: Pull, site: ReviewSite): Promise<void> {
    const { id, approvers } = locked.proposal;
    const details = await locked.details();
    const verdict = await this.files.checkHead(locked, pull);
    const check = { ok: verdict.ok, summary: verdictOf(details, verdict) };
    try {
      await ensureCheck(site, pull, pull.onBase ? check : RETARGETED, locked.note);
      await ensureBody(site, pull, renderBody(details, verdict), locked.note);
      await ensureReviewers(site, pull, details.reviewers, locked.note);
    } finally {
      await this.state.saveNote(id, locked.note);
    }

    const approvals = await site.approvals(pull);
    if (approvals.names.join() !== approvers.join()) {
      await this.reviews.approvers(id, approvals.names);
    }
    const mayMerge = verdict.ok && pull.onBase && !isDeliberateBreak(details);
    if (!(this.settings.github?.autoMerge && mayMerge && (await approvals.suffice()))) return;
    await locked.reload();
    if (locked.proposal.state !== 'open') return;
    await this.host.ensureMerged(pull, AUTO_MERGE);
    // It may only have entered a merge queue.
    const isMerged = (await this.host.findPull(pull))?.state === 'merged';
    if (isMerged) await this.tasks.request({ kind: 'proposal', id });
  }
}

async function ensureCheck(
  site: ReviewSite,
  pull: Pull,
  check: Check,
  note: ReaderNote,
): Promise<void> {
  const digest = sha256(JSON.stringify([pull.head, check]));
  if (digest === note.checkDigest) return;
  if (await site.ensureCheck(pull, check)) note.checkDigest = digest;
}

async function ensureBody(
  site: ReviewSite,
  pull: Pull,
  body: string,
  note: ReaderNote,
): Promise<void> {
  if (sha256(body) !== note.bodyDigest) await site.ensureBody(pull, body);
  note.bodyDigest = sha256(body);
}

/** Each is asked once: asking again would discard a review that was already given. */
async function ensureReviewers(
  site: ReviewSite,
  pull: Pull,
  reviewers: string[],
  note: ReaderNote,
): Promise<void> {
  const unasked = reviewers.filter((name) => !note.reviewers.includes(name));
  if (unasked.length === 0) return;
  note.reviewers.push(...((await site.ensureReviewers(pull, unasked)) ?? unasked));
}
