import { Refusal } from '#libs/registry';
import { fileOf, findDrift, HostError, type Difference } from '#libs/review';
import { DriftRequests } from '#libs/storage';
import type { Context } from '../context.js';
import { withProposalLock } from '../review/proposal-lock.js';
import { currentRepair, repairDrift } from './drift-repair.js';

const CHECK_INTERVAL_MS = 600_000;
const MAX_COMPARISONS = 3;

/** Compares the base branch with what is published, once for all who are waiting to hear. */
export async function checkDrift(context: Context): Promise<number> {
  const requests = new DriftRequests(context.database);
  const waiting = await requests.unanswered();
  try {
    await context.ledger.cleared();
    const differences = await compare(context);
    await context.memory.keepValue('drift-count', differences.length);
    const wanted = differences.length > 0 && waiting.some(({ repair }) => repair);
    const pull =
      (await currentRepair(context, differences)) ??
      (wanted ? await repairDrift(context, differences) : null);
    const entries = differences.map(({ entry }) => entry);
    const report = { entries, url: pull?.url ?? null, branch: pull?.branch ?? null };
    await requests.answer(waiting, { report });
  } catch (error) {
    const isExpected = error instanceof HostError || error instanceof Refusal;
    if (isExpected) await requests.answer(waiting, { error: error.message });
    throw error;
  }
  return CHECK_INTERVAL_MS;
}

/** A merge during a comparison looks like drift, so that one is made again. */
async function compare(context: Context): Promise<Difference[]> {
  const { host, reviews, settings } = context;
  for (let comparisons = 1; ; comparisons += 1) {
    const { branch, commit } = await host.repository.base();
    const files = await host.repository.files(commit, settings.folder);
    await catchUpWithMerges(context, files);
    const differences = await findDrift(settings.folder, files, reviews.published());
    if (differences.length === 0 || comparisons === MAX_COMPARISONS) return differences;
    if ((await host.repository.tip(branch)) === commit) return differences;
  }
}

/** A merge that the reader has not heard of yet is no drift, and a repair must not undo it. */
async function catchUpWithMerges(context: Context, files: Map<string, string>): Promise<void> {
  for (const { id, changes } of await context.reviews.openProposals()) {
    const landed = changes.some(
      (change) => files.has(fileOf(context.settings.folder, change)) === (change.action === 'add'),
    );
    if (landed) await withProposalLock(context, id, (reconciler) => reconciler.reconcile());
  }
}
