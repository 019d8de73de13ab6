import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal, type Proposal } from '#libs/registry';
import { branchOf, HostError } from '#libs/review';
import { isUnavailable } from '#libs/storage';
import type { Context } from '../context.js';
import { ProposalReconciler } from './proposal-reconciler.js';

const LOCK_RETRY_MS = 20;
const UNEXPECTED =
  "The reader failed unexpectedly. Its log has the cause under this proposal's id.";

/**
 * Runs `work` alone on a proposal, and keeps its last error up to date. The lock is on the branch,
 * which proposals can inherit from each other. Gives undefined where there is no such proposal.
 */
export async function withProposalLock<T>(
  context: Context,
  id: number,
  work: (reconciler: ProposalReconciler) => Promise<T>,
): Promise<T | undefined> {
  const { database, reviews, stopping } = context;
  const proposal = await reviews.proposal(id);
  if (!proposal) return undefined;
  for (;;) {
    const done = await database.withLock(`review-branch ${branchOf(proposal)}`, async (lost) => ({
      result: await notingErrors(context, (await reviews.proposal(id)) ?? proposal, lost, work),
    }));
    if (done !== undefined) return done.result;
    await sleep(LOCK_RETRY_MS, undefined, { signal: stopping });
  }
}

async function notingErrors<T>(
  context: Context,
  proposal: Proposal,
  lockLost: AbortSignal,
  work: (reconciler: ProposalReconciler) => Promise<T>,
): Promise<T> {
  const { memory, host, reviews, stopping } = context;
  if ((await memory.host()) !== host.identity) {
    throw new Refusal('review-elsewhere', 'Review has moved to another host. Restart this server.');
  }
  try {
    await context.ledger.cleared();
    const note = await memory.note(proposal.id);
    const result = await work(new ProposalReconciler(context, proposal, note, lockLost));
    if (proposal.lastError !== null) await reviews.noteError(proposal.id, null);
    return result;
  } catch (error) {
    const message = stopping.aborted ? undefined : messageOf(error);
    if (message !== undefined) await reviews.noteError(proposal.id, message);
    throw error;
  }
}

/** A refused decision is its maker's to hear, and says nothing about the proposal. */
function messageOf(error: unknown): string | undefined {
  if (error instanceof HostError) return error.message;
  if (!(error instanceof Refusal)) return UNEXPECTED;
  return error.kind === 'conflict' || isUnavailable(error) ? undefined : error.message;
}
