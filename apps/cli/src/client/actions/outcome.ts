import type { NoProposal, Proposal } from '#libs/client';
import { EXIT } from '../shell/failures.js';
import { printFindings } from '../shell/findings.js';
import { count, type Output, type Style } from '../shell/output.js';
import { withProgress } from '../shell/progress.js';
import type { Context } from '../shell/run.js';

const STYLES: Record<Proposal['state'], Style> = {
  open: 'yellow',
  merged: 'green',
  failed: 'red',
  rejected: 'red',
  withdrawn: 'bold',
};

export function printState(out: Output, { id, state, title, url }: Proposal): void {
  out.line(`Proposal ${id} is `, [STYLES[state], state], `: ${title}`, url ? ` (${url})` : '');
}

/** Says where a new proposal stands, and with `wait` follows it to its outcome. */
export async function follow<Result extends Proposal | NoProposal>(
  context: Context,
  result: Result,
  wait: boolean | undefined,
): Promise<Result> {
  const { out } = context;
  if (result.id === null) {
    const applied = `Applied ${count(result.changes.length, 'change')} at once: no review is required.`;
    if (!out.json) out.line(result.state === 'applied' ? applied : 'Nothing has changed.');
    return result;
  }
  if (!out.json) printState(out, result);
  if (result.state !== 'open') return result;
  if (wait) return { ...result, ...(await awaitOutcome(context, result)) };
  if (!out.json) out.note(await nextStep(context, result.id));
  return result;
}

/** Without `wait`, asking was the whole job. */
export function exitStatusOf({ state }: Proposal | NoProposal, wait: boolean | undefined): number {
  const isTurnedDown = ['failed', 'rejected', 'withdrawn'].includes(state);
  return wait && isTurnedDown ? EXIT.refused : EXIT.done;
}

async function awaitOutcome({ client, out }: Context, proposal: Proposal): Promise<Proposal> {
  const { id } = proposal;
  let seen = proposal;
  function onOpen(now: Proposal): void {
    if (now.url && now.url !== seen.url) out.note(`Its pull request is ${now.url}`);
    if (now.lastError && now.lastError !== seen.lastError) out.warn(now.lastError);
    seen = now;
  }
  const outcome = await withProgress(out, `Waiting for the review of proposal ${id}`, () =>
    client.waitForOutcome(id, { onOpen }),
  );
  if (out.json) return outcome;
  if (outcome.state === 'failed') printFindings(out, outcome.findings);
  printState(out, outcome);
  return outcome;
}

/** The proposal is made by now, so a failure here must not look like its failure. */
async function nextStep({ client }: Context, id: number): Promise<string> {
  const session = await client.session().catch(() => undefined);
  return session?.review === 'local'
    ? `It takes effect once it is approved: contracts approve ${id}`
    : `It takes effect once its pull request is merged. Follow it: contracts proposals ${id} --wait`;
}
