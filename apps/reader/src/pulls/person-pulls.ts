import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { sha256, type Finding } from '#libs/formats';
import { PullProposals, Reviews, type PullPreview, type PullSubmission } from '#libs/registry';
import {
  breakingReasonIn,
  fileFinding,
  lineCommentsOf,
  NOTICES,
  readPullChanges,
  renderSummary,
  verdictOf,
  type AnyPull,
  type Check,
  type PullChanges,
  type ReviewHost,
  type ReviewSite,
} from '#libs/review';
import { TaskQueue, type PullNote } from '#libs/storage';
import { Layouts } from '../layouts.js';
import { MergeOrder } from '../review/merge-order.js';
import { MergePublisher, UNKNOWN_REVIEWER } from '../review/merge-publisher.js';
import { ensureReviewers, heldUntilApproved } from '../review/site-writes.js';
import { HOST, SETTINGS } from '../tokens.js';

export const NO_CONTRACTS: Check = { ok: true, summary: 'Passes: no contract changes' };

const LAYOUT_CHANGING = fileFinding(
  'LAYOUT_CHANGING',
  undefined,
  'The base branch is not in the tree layout yet.',
  'Merge the pull request that changes the layout, and bring this branch up to date.',
);

const WITHDRAWN = fileFinding(
  'PROPOSAL_WITHDRAWN',
  undefined,
  'Its proposal was withdrawn in the registry, which is final.',
  'Open a new pull request if the change is needed.',
);

interface Checked {
  submission: PullSubmission;
  preview: PullPreview;
  headFiles: PullChanges['headFiles'];
}

/** Takes people's own pull requests through the pipeline. It never writes to their branches. */
@Injectable()
export class PersonPulls {
  constructor(
    private readonly proposals: PullProposals,
    private readonly reviews: Reviews,
    private readonly publisher: MergePublisher,
    private readonly layouts: Layouts,
    private readonly order: MergeOrder,
    private readonly tasks: TaskQueue,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  /** Keeps an open pull request's proposal, comments and reviewers current, and gives its check. */
  async review(site: ReviewSite, pull: AnyPull, note: PullNote): Promise<Check | undefined> {
    const checked = await this.check(pull);
    // One that was merged since it was read seems to change nothing. The next look publishes it.
    if (checked === undefined && note.touchesContracts && (await this.isInBase(pull))) return;
    note.touchesContracts = checked !== undefined;
    if (checked === undefined) {
      await this.proposals.discard(pull.number);
      if (note.summaryDigest !== null) await ensureSummary(site, pull, NOTICES.noContracts, note);
      return NO_CONTRACTS;
    }
    const { submission, preview, headFiles } = checked;
    // Anyone can open a pull request from a fork, so that takes no version numbers yet.
    const isProposed = preview.ok && !pull.fromFork;
    const { proposal } = isProposed ? await this.proposals.ensure(submission, preview) : {};
    const { changes } = proposal ? await this.reviews.details(proposal.id) : preview;
    const summary = renderSummary({ ...preview, changes }, proposal?.id, this.settings.publicUrl);
    if (sha256(summary) !== note.summaryDigest) {
      await site.ensureLineComments(pull, lineCommentsOf(preview.findings, headFiles));
    }
    await ensureSummary(site, pull, summary, note);
    const check = {
      ok: preview.ok,
      summary: verdictOf({ changes }, { ...preview, edited: false }),
    };
    if (!preview.ok) return check;

    const author = pull.author?.toLowerCase();
    const reviewers = preview.reviewers.filter((name) => name.toLowerCase() !== author);
    await ensureReviewers(site, pull, reviewers, note);
    const approvals = await site.approvals(pull);
    if (proposal !== undefined) await this.reviews.recordApprovers(proposal.id, approvals.names);
    return preview.independentApproval ? heldUntilApproved(check, approvals, author) : check;
  }

  /** Publishes a merged pull request if what landed passes, and says what came of it. */
  async publish(site: ReviewSite, pull: AnyPull, note: PullNote): Promise<void> {
    let proposal = await this.reviews.proposalOfPull(pull.number);
    let findings: Finding[] = proposal?.findings ?? [];
    if (proposal?.state !== 'merged' && proposal?.state !== 'failed') {
      await this.order.requireFollowed(pull.landed ?? pull.head, pull.number);
      const checked = await this.check(pull);
      if (checked === undefined) return this.proposals.discard(pull.number);
      const { submission, preview } = checked;
      if (preview.ok) {
        const { proposal: open, files } = await this.proposals.ensure(submission, preview);
        proposal = await this.publisher.publish(open.id, pull, files);
        findings = proposal.findings;
      } else {
        findings = preview.findings;
        await this.proposals.fail(pull.number, findings, await this.publisher.detailsOf(pull));
        await this.tasks.request({ kind: 'drift', id: 0 });
      }
    }
    if (proposal?.state === 'merged') {
      await ensureSummary(site, pull, NOTICES.published(proposal), note);
    } else {
      // A new comment, since an edited one notifies nobody.
      await site.ensureComment(pull, NOTICES.failed(findings));
    }
  }

  /** For a pull request that was closed, or no longer leads to the base branch. */
  async reject(site: ReviewSite, pull: AnyPull): Promise<void> {
    const proposal = await this.reviews.proposalOfPull(pull.number);
    if (proposal?.state !== 'open') return;
    const actor = pull.state === 'closed' ? await site.who(pull, 'closed') : pull.mergedBy;
    await this.reviews.reject(proposal.id, actor ?? UNKNOWN_REVIEWER);
  }

  private async isInBase({ head }: AnyPull): Promise<boolean> {
    const { repository } = this.host;
    return (await repository.mergeBase((await repository.base()).commit, head)) === head;
  }

  /** Undefined where a merge would change no contract. */
  private async check(pull: AnyPull): Promise<Checked | undefined> {
    const { tree } = this.layouts;
    const { inputs, retire, findings, headFiles } = await readPullChanges(
      this.host.repository,
      tree,
      pull,
    );
    if (inputs.length + retire.length + findings.length === 0) return undefined;
    if ((await this.layouts.leftovers()).length > 0) findings.push(LAYOUT_CHANGING);
    if ((await this.reviews.proposalOfPull(pull.number))?.state === 'withdrawn')
      findings.push(WITHDRAWN);
    const { number, url, branch, author, title, body } = pull;
    const submission = {
      pull: { number, url, branch },
      author: author ?? 'ghost',
      description: title,
      breakingReason: breakingReasonIn(body),
      inputs,
      retire,
    };
    const preview = await this.proposals.preview(submission, findings);
    return preview.ok && preview.changes.length === 0
      ? undefined
      : { submission, preview, headFiles };
  }
}

async function ensureSummary(
  site: ReviewSite,
  pull: AnyPull,
  text: string,
  note: PullNote,
): Promise<void> {
  if (sha256(text) !== note.summaryDigest) await site.ensureSummary(pull, text);
  note.summaryDigest = sha256(text);
}
