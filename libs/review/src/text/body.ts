import {
  nameOf,
  type ChangeDetails,
  type ChangeSummary,
  type Proposal,
  type ProposalDetails,
  type Verdict,
} from '#libs/registry';
import { diffSections, isDeliberateBreak, listChanges } from './changes.js';
import { findingLines, MAX_FINDINGS_LENGTH } from './findings.js';
import { code, counted } from './markdown.js';
import { Page } from './page.js';

/** What the check of a pull request's head found. */
export interface HeadVerdict extends Verdict {
  /** Whether the head differs from what was submitted. */
  edited: boolean;
}

export const AS_SUBMITTED: HeadVerdict = { ok: true, findings: [], edited: false };

const EDITED =
  '**This pull request was edited after submission.** The verdict, findings and diffs are for ' +
  'its files as they are now, if those compile. The additions are those of the submission.';

/** The description of a pull request that the reader opens. */
export function renderBody(
  details: ProposalDetails,
  verdict: HeadVerdict,
  publicUrl?: string,
): string {
  const { proposal, changes } = details;
  const findings =
    verdict.ok && !verdict.edited ? changes.flatMap((change) => change.findings) : verdict.findings;
  const page = new Page(verdictOf(details, verdict), whereWhole(proposal.id, publicUrl));
  const linesFor = (linesOf: (change: ChangeDetails) => string[]): string[] => {
    const several = changes.some(({ subject }) => subject !== changes[0]?.subject);
    return changes.flatMap((change) =>
      linesOf(change).map((line) => (several ? `${code(change.subject)}: ${line}` : line)),
    );
  };
  return listChanges(page, changes)
    .add(verdict.edited && EDITED)
    .add(`${byline(proposal)} Merge to apply it, or close to reject it.`)
    .quote(
      'Deliberate break',
      changes.map((change) => change.breakingReason),
    )
    .quote('Why', [proposal.description])
    .list('Findings', findingLines(findings), MAX_FINDINGS_LENGTH)
    .list(
      'Added',
      linesFor(({ additions }) => additions.map(code)),
    )
    .list('Carried from unpublished versions', linesFor(carriedLines))
    .list(
      'Imported by',
      linesFor(({ importers }) => importers.map(nameOf).map(code)),
    )
    .diffs(diffSections(changes))
    .toString();
}

/** The one comment on a pull request that a person opened. `proposalId` is absent until it has one. */
export function renderSummary(
  preview: Verdict & { changes: readonly ChangeSummary[] },
  proposalId: number | undefined,
  publicUrl?: string,
): string {
  const { ok, changes, findings } = preview;
  const whole =
    proposalId === undefined
      ? 'in the output of `contracts check`, run on a checkout of this branch'
      : whereWhole(proposalId, publicUrl);
  const page = new Page(verdictOf(preview, { ...preview, edited: false }), whole);
  const standing =
    proposalId === undefined
      ? 'Version numbers are given at the merge.'
      : `This is proposal ${proposalId}.`;
  return listChanges(page, changes)
    .add(ok && changes.length > 0 && `${standing} Merge to apply it. Each push is checked again.`)
    .quote(
      'Deliberate break',
      changes.map((change) => change.breakingReason),
    )
    .list('Findings', findingLines(findings), MAX_FINDINGS_LENGTH)
    .diffs(diffSections(changes))
    .toString();
}

/** The first line of the body, and the text of the commit status. */
export function verdictOf(
  { changes }: { changes: readonly ChangeSummary[] },
  { ok, edited }: HeadVerdict,
): string {
  if (!ok) return 'Does not pass: a merge would publish nothing';
  const [first, second] = changes;
  const result = isDeliberateBreak({ changes }) ? 'Deliberate break' : 'Passes';
  if (first === undefined) return 'Passes: no contract changes';
  if (second !== undefined) {
    const versions = changes.filter(({ action }) => action === 'add' || action === 'delete').length;
    const counts = { version: versions, retirement: changes.length - versions };
    const parts = Object.entries(counts).filter(([, count]) => count > 0);
    return `${result}: ${parts.map(([noun, count]) => counted(count, noun)).join(', ')}`;
  }
  if (first.action === 'delete') return `${result}: deletes ${first.semver}`;
  if (first.action !== 'add') return `${result}: 1 retirement`;
  return edited ? `${result}, as edited` : `${result}: ${first.semver}`;
}

function byline({ id, proposer: { name, owner } }: Proposal): string {
  const keyOwner = owner === undefined ? '' : `, a key of ${code(owner)}`;
  return `Proposal ${id}, submitted by ${code(name)}${keyOwner}.`;
}

function whereWhole(proposalId: number, publicUrl: string | undefined): string {
  const route = `/proposals/${proposalId}`;
  return publicUrl === undefined
    ? `at \`GET ${route}\` and in the console (CONTRACTS_PUBLIC_URL would link it here)`
    : `[in the console](${publicUrl}/ui${route}) and [as JSON](${publicUrl}${route})`;
}

function carriedLines({ carried }: ChangeDetails): string[] {
  return carried.flatMap(({ version, state, additions }) =>
    additions.map((addition) => `${code(addition)}, from version ${version} (**${state}**)`),
  );
}
