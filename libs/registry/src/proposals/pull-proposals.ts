import { isDeepStrictEqual } from 'node:util';
import type { Finding, SchemaEngine } from '#libs/formats';
import type { SubmissionInput } from '../compile/submission.js';
import { UNRESTRICTED, type Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { about, error, passes } from '../model/findings.js';
import type { Store, Writer } from '../model/ports.js';
import type {
  ChangeSummary,
  MergeDetails,
  ReviewDemands,
  ReviewedFile,
  Verdict,
} from '../model/review-types.js';
import { indexByVersion } from '../model/subject.js';
import type { Change, Proposal, PullRequest, Version } from '../model/types.js';
import { VersionHistories, wasPublished } from '../model/version-history.js';
import { requireWritable } from '../policy/policies.js';
import type { DryRun } from '../publish/check-report.js';
import type { ProposalOptions } from '../publish/request.js';
import type { Submissions } from '../publish/submissions.js';
import { isRetiredSince, type ProposalCheck, type ProposalChecker } from './proposal-checker.js';
import { demandsOf, type ProposalDetailsLoader } from './proposal-details.js';
import type { ReviewedSourceReader } from './reviewed-sources.js';
import type { Reviews } from './reviews.js';
import { closeProposal, isUndecided, lockProposal } from './transitions.js';

/** What a pull request that a person opened would submit. */
export interface PullSubmission {
  pull: PullRequest;
  /** A login. */
  author: string;
  description: string;
  breakingReason: string | undefined;
  inputs: readonly SubmissionInput[];
  retire: string[];
}

/** What its merge would do now. */
export interface PullPreview extends Verdict, ReviewDemands {
  changes: ChangeSummary[];
  checked: ProposalCheck['changes'];
  histories: VersionHistories;
}

export interface PullProposalParts {
  store: Store;
  engine: SchemaEngine;
  submissions: Submissions;
  reviews: Reviews;
  texts: ReviewedSourceReader;
  checker: ProposalChecker;
  details: ProposalDetailsLoader;
}

/** Starts the id of a pull request's author, as of anyone who acts on GitHub. */
export const PULL_AUTHOR_PREFIX = 'github:';

/** Whether a person's pull request came first, and the proposal was made from it. */
export function comesFromPull({ proposer }: Pick<Proposal, 'proposer'>): boolean {
  return proposer.id?.startsWith(PULL_AUTHOR_PREFIX) ?? false;
}

/** Makes proposals of people's own pull requests, by the steps that any submission takes. */
export class PullProposals {
  constructor(private readonly parts: PullProposalParts) {}

  /** It stores nothing. `known` is what was found in reading the files; an error there ends it. */
  async preview(submission: PullSubmission, known: readonly Finding[]): Promise<PullPreview> {
    try {
      if (passes(known)) return await this.previewOf(await this.dryRun(submission), known);
      return refused(known);
    } catch (cause) {
      if (!(cause instanceof Refusal) || cause.kind === 'unavailable') throw cause;
      return refused([error({ rule: 'FILE_REFUSED', message: cause.message }), ...known]);
    }
  }

  /**
   * The open proposal that holds a preview that passes, and its files for the check at merge. A push
   * that changes only texts keeps the proposal and its version numbers. Any other replaces it.
   */
  async ensure(
    submission: PullSubmission,
    preview: PullPreview,
  ): Promise<{ proposal: Proposal; files: ReviewedFile[] }> {
    const { reviews, submissions } = this.parts;
    const kept = await this.revise(await reviews.proposalOfPull(submission.pull.number), preview);
    if (kept !== undefined) return { proposal: kept, files: filesOf(kept, preview) };
    await this.discard(submission.pull.number);
    const { proposal } = await submissions.submit(
      authorOf(submission),
      submission.inputs,
      optionsOf(submission),
    );
    if (proposal === null) throw new Refusal('conflict', 'These files have just been published.');
    return { proposal, files: filesOf(proposal, preview) };
  }

  /** Withdraws a pull request's undecided proposal, and frees the pull request for another. */
  discard(pullNumber: number): Promise<void> {
    return this.changeUndecided(pullNumber, (writer, proposal) =>
      proposal.state === 'open'
        ? closeProposal(writer, proposal.proposer, proposal, { state: 'withdrawn', pull: null })
        : writer.saveProposal({ ...proposal, pull: null }),
    );
  }

  /** Records that what was merged does not pass, if an earlier push had become a proposal. */
  fail(pullNumber: number, findings: Finding[], merge: Omit<MergeDetails, 'files'>): Promise<void> {
    const { mergedBy, ...record } = merge;
    return this.changeUndecided(pullNumber, (writer, proposal) =>
      closeProposal(writer, mergedBy, proposal, { ...record, state: 'failed', findings }),
    );
  }

  private async dryRun(submission: PullSubmission): Promise<DryRun> {
    const { submissions } = this.parts;
    const author = authorOf(submission);
    const request = await submissions.read(author, submission.inputs, optionsOf(submission));
    return submissions.dryRun(author, request.submissions, 'published', undefined, request.options);
  }

  private async previewOf(run: DryRun, known: readonly Finding[]): Promise<PullPreview> {
    const all = [...run.checked, ...run.retirements];
    for (const { row, policy } of all) requireWritable(row.subject, policy);
    const rowAt = indexByVersion(all.map(({ row }) => row));
    const checked = run.changes.flatMap((change) => {
      const row = rowAt(change);
      return row === undefined ? [] : { change, row };
    });
    const findings = [
      ...[...run.faults].flatMap(([subject, faults]) => about(subject, faults)),
      ...run.changes.flatMap((change) => about(change.subject, change.findings)),
      ...run.findings,
      ...known,
    ];
    const histories = new VersionHistories(all.map(({ history }) => history));
    return {
      ok: run.faults.size === 0 && passes(findings),
      ...{ findings, checked, histories, ...demandsOf(all.map(({ policy }) => policy)) },
      changes: await this.parts.details.summarize(histories, checked),
    };
  }

  /** Gives the proposal open and with the preview's texts, or undefined if it cannot hold them. */
  private async revise(
    found: Proposal | undefined,
    preview: PullPreview,
  ): Promise<Proposal | undefined> {
    const { store, reviews, texts, checker } = this.parts;
    if (found === undefined || !isUndecided(found)) return undefined;
    const stored = await store.reader.contracts(found.changes);
    if (!fits(found, stored, preview)) return undefined;
    if (found.state === 'rejected' && !(await reviews.reopen(found.id)).ok) return undefined;
    const edited = await texts.read(store.reader, found, filesOf(found, preview));
    if (edited.faults.length > 0) return undefined;
    if (edited.edited.size === 0) return { ...found, state: 'open' };
    return store.transaction(async (writer) => {
      const proposal = await lockProposal(writer, found, edited.importedSubjects);
      if (proposal.state !== 'open') return undefined;
      const { changes, additions, findings } = await checker.check(
        writer,
        proposal,
        edited,
        'published',
      );
      if (!passes(findings)) return undefined;
      await writer.saveVersions(additions);
      const revised = { ...proposal, changes: changes.map(({ change }) => change) };
      await writer.saveProposal(revised);
      return revised;
    });
  }

  private async changeUndecided(
    pullNumber: number,
    change: (writer: Writer, proposal: Proposal) => Promise<unknown>,
  ): Promise<void> {
    const found = await this.parts.reviews.proposalOfPull(pullNumber);
    if (found === undefined || !isUndecided(found)) return;
    await this.parts.store.transaction(async (writer) => {
      const proposal = await lockProposal(writer, found);
      if (isUndecided(proposal)) await change(writer, proposal);
    });
  }
}

/** Whoever may open a pull request may propose anything: only its merge publishes. */
function authorOf({ author }: PullSubmission): Caller {
  return { ...UNRESTRICTED, id: PULL_AUTHOR_PREFIX + author, name: author };
}

function optionsOf({ pull, description, breakingReason, retire }: PullSubmission): ProposalOptions {
  return { pull, description, breakingReason, retire };
}

function refused(findings: readonly Finding[]): PullPreview {
  const nothing = {
    changes: [],
    checked: [],
    histories: new VersionHistories([]),
    ...demandsOf([]),
  };
  return { ok: false, findings: [...findings], ...nothing };
}

function filesOf({ changes }: Proposal, preview: PullPreview): ReviewedFile[] {
  const texts = new Map(preview.changes.map(({ subject, text }) => [subject, text]));
  return changes.map(({ action, subject, version }) => {
    const text = action === 'add' ? texts.get(subject) : undefined;
    return { subject, version, content: text === undefined ? null : Buffer.from(text) };
  });
}

/** Whether a proposal differs from the preview in texts alone, and would still become the latest. */
function fits(proposal: Proposal, stored: readonly Version[], preview: PullPreview): boolean {
  const storedAt = indexByVersion(stored);
  const before = proposal.changes.map((change) => ({ change, row: storedAt(change) }));
  const isOvertaken = ({ subject, version }: Change): boolean =>
    preview.histories
      .of(subject)
      .entries.some((entry) => entry.version > version && wasPublished(entry));
  return (
    isDeepStrictEqual(outlineOf(before), outlineOf(preview.checked)) &&
    !proposal.changes.some(isOvertaken) &&
    !stored.some((version) => isRetiredSince(proposal, version))
  );
}

/** All of some changes but their texts and the numbers of their new versions. */
function outlineOf(changes: readonly { change: Change; row: Version | undefined }[]): string[] {
  const addedAt = indexByVersion(
    changes.flatMap(({ change }) => (change.action === 'add' ? change : [])),
  );
  const number = (key: Pick<Change, 'subject' | 'version'>): number | null =>
    addedAt(key) ? null : key.version;
  return changes
    .map(({ change, row }) => {
      const { action, subject, breakingReason, waivers, follows, leavesBehind } = change;
      const references = row?.references.map((to) => [to.name, to.subject, number(to)]);
      const facts = [number(change), row?.path, row?.schemaType, references, Boolean(follows)];
      return JSON.stringify([action, subject, facts, breakingReason, waivers, leavesBehind]);
    })
    .sort();
}
