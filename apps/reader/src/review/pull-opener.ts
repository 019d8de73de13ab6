import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { sha256 } from '#libs/formats';
import { Refusal, Reviews } from '#libs/registry';
import { AS_SUBMITTED, renderBody, trailersOf, type Pull, type ReviewHost } from '#libs/review';
import { HOST, SETTINGS } from '../tokens.js';
import type { LockedProposal } from './locked-proposal.js';
import { ProposalFiles } from './proposal-files.js';

/** Finds or opens a proposal's pull request, and links the two. */
@Injectable()
export class PullOpener {
  constructor(
    private readonly reviews: Reviews,
    private readonly files: ProposalFiles,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  /** Null for a proposal that was decided before it had one. */
  async ensurePull(locked: LockedProposal): Promise<Pull | null> {
    const { id, state, pull: known } = locked.proposal;
    const isNew = known === null && state === 'open';
    const found = isNew ? null : await this.host.findPull(locked.address);
    const pull = found ?? (state === 'open' ? await this.open(locked) : null);
    if (pull !== null && (pull.number !== known?.number || pull.url !== known.url)) {
      const link = { number: pull.number, url: pull.url, branch: pull.branch };
      await this.reviews.attachPull(id, link);
      locked.proposal = { ...locked.proposal, pull: link };
      locked.log('Pull request opened');
    }
    return pull;
  }

  private async open(locked: LockedProposal): Promise<Pull> {
    const details = await locked.details();
    const body = renderBody(details, AS_SUBMITTED, this.settings.publicUrl);
    locked.note.bodyDigest = sha256(body);
    const { id: proposalId, title } = locked.proposal;
    const plan = await this.files.plan(locked);
    const commit = { edits: plan.edits, trailers: trailersOf(details.changes, plan) };
    const confirm = (): Promise<void> => refuseIfChanged(locked);
    return this.host.ensurePull({ ...locked.address, proposalId, title, body, ...commit, confirm });
  }
}

/** Making the branch can take long enough for the proposal to be withdrawn. */
async function refuseIfChanged(locked: LockedProposal): Promise<void> {
  const known = locked.proposal.pull?.number;
  await locked.reload();
  const { id, state, pull } = locked.proposal;
  if (state === 'open' && pull?.number === known) return;
  throw new Refusal('conflict', `Proposal ${id} changed while its pull request was being opened.`);
}
