import { nameOf, type ChangeDetails, type ProposalDetails, type Verdict } from '#libs/registry';
import { findingList } from './findings.js';
import { code, counted, fenced, list } from './markdown.js';

/** What the check of a pull request's head found. */
export interface HeadVerdict extends Verdict {
  /** Whether the head differs from what was submitted. */
  edited: boolean;
}

export const AS_SUBMITTED: HeadVerdict = { ok: true, findings: [], edited: false };

// GitHub takes 65,536 characters. The other sections have bounds that leave the diffs a fair part.
const MAX_BODY = 60_000;
const MAX_SECTION = 4000;
const MIN_DIFF = 600;

export function isDeliberateBreak({ changes }: Pick<ProposalDetails, 'changes'>): boolean {
  return changes.some(({ breakingReason }) => breakingReason !== null);
}

export function renderBody(details: ProposalDetails, verdict: HeadVerdict): string {
  const { proposal, changes } = details;
  const findings =
    verdict.ok && !verdict.edited ? changes.flatMap((change) => change.findings) : verdict.findings;
  const lead = [
    `## ${verdictOf(details, verdict)}`,
    list(changes.map(summaryOf), MAX_SECTION),
    verdict.edited &&
      '**This pull request was edited after submission.** The verdict and findings are for its ' +
        'files as they are now. The labels, additions and diff are for what was submitted.',
    `Proposal ${proposal.id}, submitted by ${code(proposal.proposer.name)}. ` +
      'Merge to apply it, or close to reject it.',
    section('Deliberate break', quoted(changes.map((change) => change.breakingReason))),
    section('Why', quoted([proposal.description])),
    section('Findings', findingList(findings)),
    section(
      'Added',
      listFor(changes, ({ additions }) => additions.map(code)),
    ),
    section('Carried from unpublished versions', listFor(changes, carriedLines)),
    section(
      'Imported by',
      listFor(changes, ({ importers }) => importers.map(nameOf).map(code)),
    ),
  ]
    .filter(Boolean)
    .join('\n\n');
  return `${lead}\n\n${section('Diff', diffs(changes, MAX_BODY - lead.length))}`.trimEnd();
}

/** The first line of the body, and the text of the commit status. */
export function verdictOf(details: ProposalDetails, { ok, edited }: HeadVerdict): string {
  if (!ok) return 'Does not pass: a merge would publish nothing';
  const [first, second] = details.changes;
  const result = isDeliberateBreak(details) ? 'Deliberate break' : 'Passes';
  if (first === undefined || second !== undefined) {
    return `${result}: ${counted(details.changes.length, 'version')}`;
  }
  if (first.action === 'delete') return `${result}: deletes ${first.semver}`;
  return edited ? `${result}, as edited` : `${result}: ${first.semver}`;
}

function summaryOf(change: ChangeDetails): string {
  const { action, semver, base } = change;
  const name = code(nameOf(change));
  if (action === 'delete') return `Deletes ${name} (${semver})`;
  if (base === null) return `Adds ${name} as **${semver}**, with no published version before it`;
  const kind = change.change === null ? '' : ` (${change.change} change)`;
  return `Adds ${name} as **${semver}**, after version ${base.version} at ${base.semver}${kind}`;
}

function section(heading: string, content: string): string {
  return content && `### ${heading}\n\n${content}`;
}

function quoted(texts: (string | null)[]): string {
  const text = [...new Set(texts)].filter(Boolean).join('\n\n');
  return text && fenced(text, 'text', MAX_SECTION);
}

function listFor(changes: ChangeDetails[], linesOf: (change: ChangeDetails) => string[]): string {
  const several = new Set(changes.map(({ subject }) => subject)).size > 1;
  const lines = changes.flatMap((change) =>
    linesOf(change).map((line) => (several ? `${code(change.subject)}: ${line}` : line)),
  );
  return list([...new Set(lines)], MAX_SECTION);
}

function carriedLines({ carried }: ChangeDetails): string[] {
  return carried.flatMap(({ version, state, additions }) =>
    additions.map((addition) => `${code(addition)}, from version ${version} (**${state}**)`),
  );
}

function diffs(changes: ChangeDetails[], room: number): string {
  const share = Math.max(MIN_DIFF, Math.floor(room / changes.length) - 100);
  const blocks: string[] = [];
  let complete = true;
  for (const { diff } of changes.filter((change) => change.diff !== '')) {
    const block = fenced(diff, 'diff', share);
    room -= block.length + 2;
    complete &&= room >= 0 && diff.length <= share;
    if (room < 0) break;
    blocks.push(block);
  }
  if (!complete) blocks.push('The diff is cut short here. `contracts diff` gives all of it.');
  return blocks.join('\n\n');
}
