import type { BatchResult, ContractsClient, NoProposal, Proposal } from '#libs/client';
import { printFindings } from '../shell/findings.js';
import { count, type Output } from '../shell/output.js';
import { withProgress } from '../shell/progress.js';
import type { Context } from '../shell/run.js';
import type { TreeOptions } from '../tree/config.js';
import { loadTree } from '../tree/load.js';
import { exitStatusOf, follow } from './outcome.js';
import { replacing, type Replacement, type ReplaceOptions } from './replacing.js';
import {
  exitStatusOfCheck,
  located,
  locating,
  locatorFor,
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

const REPLACE = 'add --replace (or --replace-proposal ID)';

export async function push(context: Context, input: TreeInput): Promise<number> {
  if (input.dryRun) return checkTree(context, input);
  const { client, out } = context;
  const { description, wait } = input;
  const { submissions, replaced, locator } = await prepare(context, input);
  const answer = await withProgress(out, `Submitting ${count(submissions.length, 'file')}`, () =>
    locating(locator, client.submitAll(submissions, { description })),
  );
  const submitted = { ...answer, findings: answer.findings.map(locator), replaced };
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
  const { client, out } = context;
  const { submissions, replaced, locator } = await prepare(context, input);
  const { ok, contracts } = await withProgress(
    out,
    `Checking ${count(submissions.length, 'file')}`,
    () => client.checkAll(submissions),
  );
  const results = contracts.map((result) => located(result, locator));
  out.result({ ok, contracts: results, replaced }, () => {
    for (const id of replaced) out.line(`Proposal ${id} would be withdrawn.`);
    printVerdicts(out, results);
  });
  return exitStatusOfCheck({ ok });
}

async function prepare(
  context: Context,
  input: TreeInput,
): Promise<Replacement & { locator: Locator }> {
  const { client, out } = context;
  const sources = loadTree(out, input.dir, input);
  const submissions = sources.map((source) => submissionOf(source, input.breakingReason));
  const replacement = await withProgress(out, 'Looking for earlier proposals', () =>
    replacing(client, submissions, input),
  );
  return { ...replacement, locator: locatorFor(sources, () => REPLACE) };
}

function printSubmitted(out: Output, result: BatchResult & { replaced: number[] }): void {
  const { findings, changes, unchanged, replaced } = result;
  printFindings(out, findings);
  for (const id of replaced) out.line(`Proposal ${id} is withdrawn.`);
  const rows = changes.map(({ subject, version }) => [subject, String(version)]);
  out.table(['SUBJECT', 'VERSION'], rows);
  out.line(`Submitted ${count(changes.length, 'file')}; ${unchanged.length} unchanged.`);
}

function holdersOf(client: ContractsClient, { unchanged }: BatchResult): Promise<Proposal[]> {
  const ids = unchanged.flatMap(
    ({ state, proposalId }) => (state === 'pending' && proposalId) || [],
  );
  return Promise.all([...new Set(ids)].map((id) => client.proposal(id)));
}
