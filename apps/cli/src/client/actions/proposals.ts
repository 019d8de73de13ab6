import type { Proposal, ProposalDetails, ProposalState } from '#libs/client';
import { EXIT, UsageError } from '../shell/failures.js';
import { printFindings } from '../shell/findings.js';
import { linesOf, type Output } from '../shell/output.js';
import { withProgress } from '../shell/progress.js';
import type { Context } from '../shell/run.js';
import { exitStatusOf, follow, printState } from './outcome.js';
import { printDiff, timeOf, titleOf } from './reading.js';
import { printFollowers } from './verdicts.js';

interface ProposalsInput {
  id?: number;
  state: ProposalState | 'all';
  subject?: string;
  wait?: boolean;
}

export async function proposals(context: Context, input: ProposalsInput): Promise<number | void> {
  const { client, out } = context;
  const { id, state, subject, wait } = input;
  if (id !== undefined && wait) {
    const outcome = await follow(context, await client.proposal(id), wait);
    out.result(outcome);
    return exitStatusOf(outcome, wait);
  }
  if (id !== undefined) {
    const details = await client.proposalDetails(id);
    return out.result(details, () => printDetails(out, details));
  }
  if (wait) throw new UsageError('Name the proposal to wait for: contracts proposals 12 --wait');
  const found = await client
    .proposals({ state: state === 'all' ? undefined : state, subject })
    .all();
  const head = ['ID', 'STATE', 'TITLE', 'BY', 'DATE', 'PULL REQUEST'];
  const none = state === 'all' ? 'There are no proposals.' : `No proposal is ${state}.`;
  out.result(found, () => out.table(head, found.map(rowOf), none));
}

export async function approve({ client, out }: Context, { id }: { id: number }): Promise<number> {
  const proposal = await withProgress(out, `Merging proposal ${id}`, () => client.approve(id));
  printDecision(out, proposal);
  return proposal.state === 'failed' ? EXIT.refused : EXIT.done;
}

export async function reject({ client, out }: Context, { id }: { id: number }): Promise<void> {
  printDecision(out, await client.reject(id));
}

export async function withdraw({ client, out }: Context, { id }: { id: number }): Promise<void> {
  printDecision(out, await client.withdraw(id));
}

function printDecision(out: Output, proposal: Proposal): void {
  out.result(proposal, () => {
    if (proposal.state === 'failed') printFindings(out, proposal.findings);
    printState(out, proposal);
  });
}

function rowOf({ id, state, title, proposer, createdAt, url }: Proposal): string[] {
  return [String(id), state, title, proposer, timeOf(createdAt), url ?? '-'];
}

function printDetails(out: Output, details: ProposalDetails): void {
  const { proposer, createdAt, decidedBy, description, breakingReason, lastError } = details;
  printState(out, details);
  out.line(
    `Proposed by ${proposer}, ${timeOf(createdAt)}.`,
    decidedBy ? ` Decided by ${decidedBy}.` : '',
  );
  for (const line of description ? linesOf(description) : []) out.line(`  ${line}`);
  if (breakingReason) out.line(['red', 'A deliberate break: '], linesOf(breakingReason).join('; '));
  if (lastError) out.warn(lastError);
  for (const change of details.changes.filter(({ follows }) => !follows)) {
    out.line();
    out.line(['bold', `${change.action} ${titleOf(change)} (${change.semver})`]);
    printDiff(out, change.diff);
  }
  printFollowers(out, details.changes);
  printFindings(out, details.findings);
}
