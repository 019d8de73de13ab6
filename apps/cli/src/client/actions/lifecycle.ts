import type { Contract, NoProposal, Proposal } from '#libs/client';
import { printFindings } from '../shell/findings.js';
import type { Context } from '../shell/run.js';
import { exitStatusOf, follow } from './outcome.js';
import { titleOf, type Addressed } from './reading.js';

type Versioned = Required<Addressed>;

interface Proposing {
  description?: string;
  breakingReason?: string;
  wait?: boolean;
}

export async function remove(context: Context, input: Addressed & Proposing): Promise<number> {
  const { subject, version, description, wait } = input;
  const result = await (version === undefined
    ? context.client.deleteSubject(subject, { description })
    : context.client.deleteVersion(subject, version, { description }));
  // Deleting a pending version withdraws it, which leaves nothing to wait for.
  return report(context, result, wait && result.state === 'open');
}

export async function retire(
  context: Context,
  { subjects, description, breakingReason, wait }: Proposing & { subjects: string[] },
): Promise<number> {
  const options = { retire: subjects, description, breakingReason };
  return report(context, await context.client.submitAll([], options), wait);
}

export async function undelete(context: Context, input: Addressed & Proposing): Promise<number> {
  const { subject, version, description, breakingReason, wait } = input;
  const result = await (version === undefined
    ? context.client.undeleteSubject(subject, { description, breakingReason })
    : context.client.undelete(subject, version, { description, breakingReason }));
  return report(context, result, wait);
}

export async function deprecate(
  context: Context,
  { subject, version, reason, successor }: Versioned & { reason: string; successor?: string },
): Promise<void> {
  const contract = await context.client.deprecate(subject, version, { reason, successor });
  say(context, contract, 'is deprecated');
}

export async function undeprecate(
  context: Context,
  { subject, version }: Versioned,
): Promise<void> {
  say(context, await context.client.undeprecate(subject, version), 'is no longer deprecated');
}

export async function disable(context: Context, { subject, version }: Versioned): Promise<void> {
  const contract = await context.client.disable(subject, version);
  say(context, contract, `is disabled. Its id, ${contract.id}, still resolves`);
}

export async function enable(context: Context, { subject, version }: Versioned): Promise<void> {
  say(context, await context.client.enable(subject, version), 'is served again');
}

function say({ out }: Context, contract: Contract, news: string): void {
  out.result(contract, () => {
    printFindings(
      out,
      contract.findings.filter(({ rule }) => rule === 'IN_USE'),
    );
    out.line(`${titleOf(contract)} ${news}.`);
  });
}

async function report(
  context: Context,
  result: Proposal | NoProposal,
  wait?: boolean,
): Promise<number> {
  if (!context.out.json) printFindings(context.out, result.findings);
  const outcome = await follow(context, result, wait);
  context.out.result(outcome);
  return exitStatusOf(outcome, wait);
}
