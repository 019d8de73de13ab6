import type {
  BatchResult,
  ContractsClient,
  Finding,
  NoProposal,
  Proposal,
  Submission,
} from '#libs/client';
import { printFindings } from '../shell/findings.js';
import { count, type Output } from '../shell/output.js';
import type { Context } from '../shell/run.js';
import type { TreeOptions } from '../tree/config.js';
import { selectFiles, type Selection } from '../tree/selection.js';
import { Batches } from './batches.js';
import { exitStatusOf, follow } from './outcome.js';
import { replacing, type ReplaceOptions } from './replacing.js';
import {
  exitStatusOfCheck,
  located,
  locating,
  locatorFor,
  printFollowers,
  printVerdicts,
  submissionOf,
  type Locator,
} from './verdicts.js';

export interface TreeInput extends TreeOptions, ReplaceOptions {
  dir: string;
  description?: string;
  breakingReason?: string;
  dryRun?: boolean;
  wait?: boolean;
}

interface Push {
  submissions: Submission[];
  options: { folder: true; module?: string; retire?: string[]; breakingReason?: string };
  batches: Batches;
  replaced: number[];
  locator: Locator;
  /** False for a finding about a missing file that this push does not cover. */
  isRelevant: (finding: Finding) => boolean;
}

const REPLACE = 'add --replace (or --replace-proposal ID)';
const MISSING_FILE_RULES = ['FILE_GONE', 'FILE_LEFT_BEHIND'];

export async function push(context: Context, input: TreeInput): Promise<number> {
  if (input.dryRun) return checkTree(context, input);
  const { client, out } = context;
  const { description, wait } = input;
  const { submissions, options, batches, replaced, locator, isRelevant } = await prepare(
    context,
    input,
  );
  const doing = `Submitting ${count(submissions.length, 'file')}`;
  const answer = await locating(
    locator,
    batches.submit(doing, submissions, { ...options, description }),
  );
  const findings = answer.findings.filter(isRelevant).map(locator);
  const submitted = { ...answer, findings, replaced };
  if (!out.json) printSubmitted(out, submitted);
  const result = await follow(context, submitted, wait);
  const outcomes: (Proposal | NoProposal)[] = [result];
  // What the tree shares with earlier proposals is not published until those are merged too.
  for (const earlier of await holdersOf(client, answer)) {
    outcomes.push(await follow(context, earlier, wait));
  }
  out.result(result);
  return Math.max(...outcomes.map((outcome) => exitStatusOf(outcome, wait)));
}

export async function checkTree(context: Context, input: TreeInput): Promise<number> {
  const { out } = context;
  const { submissions, options, batches, replaced, locator, isRelevant } = await prepare(
    context,
    input,
  );
  const answer = await batches.check(
    `Checking ${count(submissions.length, 'file')}`,
    submissions,
    options,
  );
  const contracts = answer.contracts.map((result) => located(result, locator));
  const findings = answer.findings.filter(isRelevant).map(locator);
  out.result({ ok: answer.ok, contracts, findings, replaced }, () => {
    for (const id of replaced) out.line(`Proposal ${id} would be withdrawn.`);
    printVerdicts(out, contracts, findings);
  });
  return exitStatusOfCheck(answer);
}

async function prepare(context: Context, input: TreeInput): Promise<Push> {
  const { client, out } = context;
  const batches = new Batches(context);
  const { breakingReason } = input;
  const selection = selectFiles(out, input.dir, input);
  const { files, module, prune, covers } = selection;
  const all = files.map((file) => ({
    ...submissionOf(file, breakingReason),
    dependency: file.isDependency,
  }));
  const isMissingFile = ({ rule }: Finding): boolean => MISSING_FILE_RULES.includes(rule);
  const isRelevant = (finding: Finding): boolean =>
    !isMissingFile(finding) || covers(finding.path ?? '');

  const options: Push['options'] = { folder: true, module, breakingReason };
  if (prune) {
    const { findings } = await batches.check('Looking for files that have gone', all, options);
    const missing = findings.filter(isMissingFile).filter(isRelevant);
    options.retire = missing.flatMap(({ subject }) => subject ?? []);
  }
  const replacement = await replacing(client, all, input, (submissions) =>
    batches.check('Looking for earlier proposals', submissions, options),
  );
  const locate = locatorFor(files, () => REPLACE);
  const locator: Locator = (finding) => locate(withBufAdvice(finding, selection));
  return { ...replacement, options, batches, locator, isRelevant };
}

function withBufAdvice(finding: Finding, { bufDeps }: Selection): Finding {
  const isUnknown = finding.rule === 'IMPORT_NOT_FOUND' && finding.message.includes('not found');
  if (!isUnknown || bufDeps.length === 0) return finding;
  const fix = [
    'If it is in one of the "deps" of buf.yaml, fetch that, and add `--include deps`:',
    ...bufDeps.map((name) => `buf export ${name} -o deps`),
  ];
  return { ...finding, fix: fix.join('\n') };
}

function printSubmitted(out: Output, result: BatchResult & { replaced: number[] }): void {
  const { findings, changes, unchanged, replaced } = result;
  printFindings(out, findings);
  for (const id of replaced) out.line(`Proposal ${id} is withdrawn.`);
  const rows = changes
    .filter(({ follows }) => !follows)
    .map(({ action, subject, version }) => [subject, action === 'add' ? `${version}` : 'retired']);
  out.table(['SUBJECT', 'VERSION'], rows);
  printFollowers(out, changes);
  const retired = changes.filter(({ action }) => action === 'retire').length;
  const submitted = count(changes.length - retired, 'file');
  const retiring = retired > 0 ? `${retired} to retire; ` : '';
  out.line(`Submitted ${submitted}; ${retiring}${unchanged.length} unchanged.`);
}

function holdersOf(client: ContractsClient, { unchanged }: BatchResult): Promise<Proposal[]> {
  const ids = unchanged.flatMap(
    ({ state, proposalId }) => (state === 'pending' && proposalId) || [],
  );
  return Promise.all([...new Set(ids)].map((id) => client.proposal(id)));
}
