import { sha256 } from '#libs/formats';
import {
  Refusal,
  type Actor,
  type ProposalDetails,
  type Proposal,
  type ProposalState,
} from '#libs/registry';
import {
  AS_SUBMITTED,
  branchOf,
  editsOf,
  ensureBranchRemoved,
  isDeliberateBreak,
  NOTICES,
  readReviewedFiles,
  renderBody,
  type Inspection,
  type Pull,
  type PullAddress,
  type ReviewedFiles,
  type ReviewSite,
} from '#libs/review';
import type { ReaderNote } from '#libs/storage';
import type { Context } from '../context.js';
import { present } from './presentation.js';

export interface Outcome {
  state: ProposalState;
  /** Whether the pull request differs from the last time. */
  changed: boolean;
}

const UNKNOWN_REVIEWER: Actor = { id: null, name: 'a reviewer' };
const AUTO_MERGE: Actor = { id: null, name: 'auto-merge' };

/** One look at a proposal and its pull request, which does whatever is missing on either side. */
export class ProposalReconciler {
  private readonly note: ReaderNote;
  private loadedDetails: Promise<ProposalDetails> | undefined;

  constructor(
    private readonly context: Context,
    public proposal: Proposal,
    note: ReaderNote | undefined,
    /** At a restart of the database. Another replica may then take over, so this look must end. */
    private readonly lockLost: AbortSignal,
  ) {
    const blank = { stamp: null, bodyDigest: null, checkDigest: null, reviewers: [] };
    this.note = note ?? { state: 'open', ...blank };
  }

  async reconcile(): Promise<Outcome> {
    const { state, stamp } = this.note;
    if (state === 'merged' || state === 'failed') return { state, changed: false };
    const pull = await this.ensurePull();
    if (pull !== null) await this.follow(pull);
    else if (this.proposal.state === 'withdrawn') await this.removeBranch(this.address());
    this.note.state = this.proposal.state;
    this.note.stamp = pull?.stamp ?? null;
    await this.keepNote();
    return { state: this.proposal.state, changed: this.note.stamp !== stamp };
  }

  /** Null for a proposal that was decided before it had one. */
  async ensurePull(): Promise<Pull | null> {
    const { host, reviews } = this.context;
    const { id, state, pull: known } = this.proposal;
    const found = known === null && state === 'open' ? null : await host.findPull(this.address());
    const pull = found ?? (state === 'open' ? await this.open() : null);
    if (pull !== null && (pull.number !== known?.number || pull.url !== known.url)) {
      const link = { number: pull.number, url: pull.url, branch: pull.branch };
      await reviews.attach(id, link);
      this.proposal = { ...this.proposal, pull: link };
      this.log('Pull request opened');
    }
    return pull;
  }

  async inspect(pull: Pull): Promise<Inspection> {
    const { files, edited } = await this.filesAt(pull.head);
    return { ...(await this.context.reviews.inspect(this.proposal.id, files)), edited };
  }

  async reject(actor: Actor): Promise<void> {
    await this.context.reviews.reject(this.proposal.id, actor);
    await this.reload();
  }

  private async open(): Promise<Pull> {
    const { host, settings } = this.context;
    const details = await this.details();
    const body = renderBody(details, AS_SUBMITTED);
    this.note.bodyDigest = sha256(body);
    const { id: proposalId, title } = this.proposal;
    const edits = editsOf(settings.folder, details.changes);
    const confirm = (): Promise<void> => this.confirmOpening();
    return host.ensurePull({ ...this.address(), proposalId, title, body, edits, confirm });
  }

  /** If it has been overtaken, the branch that it has just made may be one too many. */
  private async confirmOpening(): Promise<void> {
    const known = this.proposal.pull?.number;
    await this.reload();
    const { id, state, pull } = this.proposal;
    if (state === 'open' && pull?.number === known) return this.lockLost.throwIfAborted();
    if (state === 'merged' || state === 'failed') await this.removeBranch(this.address());
    throw new Refusal(
      'conflict',
      `Proposal ${id} changed while its pull request was being opened.`,
    );
  }

  private async follow(pull: Pull): Promise<void> {
    this.lockLost.throwIfAborted();
    if (pull.state === 'merged') return this.followMerge(pull);
    if (this.proposal.state === 'withdrawn') return this.withdraw(pull);
    const { site } = this.context.host;
    if (pull.state === 'closed') {
      if (this.proposal.state !== 'open') return;
      return this.reject((await site?.who(pull, 'closed')) ?? UNKNOWN_REVIEWER);
    }
    if (site === undefined) return;
    if (this.proposal.state === 'rejected') await this.reopen(pull, site);
    if (this.proposal.state === 'open') await this.review(pull, site);
  }

  private async review(pull: Pull, site: ReviewSite): Promise<void> {
    const { host, reviews, settings } = this.context;
    const [details, inspection] = [await this.details(), await this.inspect(pull)];
    this.lockLost.throwIfAborted();
    await present(site, pull, { details, inspection }, this.note).finally(() => this.keepNote());

    const approvals = await site.approvals(pull);
    if (approvals.names.join() !== this.proposal.approvers.join()) {
      await reviews.approvers(this.proposal.id, approvals.names);
    }
    const mayMerge = inspection.ok && pull.onBase && !isDeliberateBreak(details);
    if (!(settings.github?.autoMerge && mayMerge && (await approvals.suffice()))) return;
    await this.reload();
    if (this.proposal.state !== 'open') return;
    await host.ensureMerged(pull, AUTO_MERGE);
    await this.context.tasks.request({ kind: 'proposal', id: this.proposal.id });
  }

  private async followMerge(pull: Pull): Promise<void> {
    const { state } = this.proposal;
    if (state === 'open' || state === 'rejected') {
      await (pull.onBase ? this.publish(pull) : this.reject(pull.mergedBy ?? UNKNOWN_REVIEWER));
    }
    const notice = noticeAfterMerge(this.proposal, pull);
    if (notice !== undefined) await this.comment(pull, notice);
    await this.removeBranch(pull);
  }

  private async publish(pull: Pull): Promise<void> {
    const { host, reviews, tasks } = this.context;
    const commit = pull.landed ?? pull.head;
    const { files } = await this.filesAt(commit);
    const mergedBy = pull.mergedBy ?? UNKNOWN_REVIEWER;
    const approvers = (await host.site?.approvals(pull))?.names ?? [mergedBy.name];
    this.proposal = await reviews.merge(this.proposal.id, { files, commit, mergedBy, approvers });
    this.log('Pull request merged');
    if (this.proposal.state !== 'merged') await tasks.request({ kind: 'drift', id: 0 });
  }

  private async reopen(pull: Pull, site: ReviewSite): Promise<void> {
    const actor = (await site.who(pull, 'reopened')) ?? UNKNOWN_REVIEWER;
    const verdict = await this.context.reviews.reopen(this.proposal.id, actor);
    if (verdict.ok) return this.reload();
    await this.comment(pull, NOTICES.notReopened(verdict.findings));
    await this.context.host.ensureClosed(pull);
  }

  private async withdraw(pull: Pull): Promise<void> {
    const { host } = this.context;
    if (pull.state === 'open') {
      await host.ensureClosed(pull);
      // It may have been merged in the meantime.
      const closed = await host.findPull(pull);
      if (closed?.state === 'merged') return this.followMerge(closed);
      await this.comment(pull, NOTICES.withdrawn);
    }
    await this.removeBranch(pull);
  }

  private async comment(pull: Pull, text: string): Promise<void> {
    this.lockLost.throwIfAborted();
    await this.context.host.site?.ensureComment(pull, text);
  }

  private removeBranch(address: PullAddress): Promise<void> {
    return ensureBranchRemoved(this.context.host.repository, address);
  }

  private address(): PullAddress {
    const { uuid: key, pull } = this.proposal;
    return { key, branch: pull?.branch ?? branchOf(this.proposal), number: pull?.number };
  }

  private details(): Promise<ProposalDetails> {
    return (this.loadedDetails ??= this.context.reviews.details(this.proposal.id));
  }

  private async filesAt(commit: string): Promise<ReviewedFiles> {
    const { host, settings } = this.context;
    const { changes } = await this.details();
    return readReviewedFiles(host.repository, { commit, folder: settings.folder }, changes);
  }

  private keepNote(): Promise<void> {
    return this.context.memory.keepNote(this.proposal.id, this.note);
  }

  private async reload(): Promise<void> {
    const before = this.proposal.state;
    this.proposal = (await this.context.reviews.proposal(this.proposal.id)) ?? this.proposal;
    if (this.proposal.state !== before) this.log('Proposal changed state');
  }

  private log(message: string): void {
    const { id: proposalId, requestId, state, pull } = this.proposal;
    this.context.logger.info({ proposalId, requestId, state, branch: pull?.branch }, message);
  }
}

/** Why a merge published nothing, if it did not. */
function noticeAfterMerge({ state, findings }: Proposal, { onBase }: Pull): string | undefined {
  if (state === 'failed') return NOTICES.failed(findings);
  if (state === 'rejected') return NOTICES.mergedElsewhere;
  return state === 'withdrawn' && onBase ? NOTICES.mergedThoughWithdrawn : undefined;
}
