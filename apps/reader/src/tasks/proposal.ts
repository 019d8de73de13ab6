import type { Task } from '#libs/storage';
import type { Context } from '../context.js';
import { withProposalLock } from '../review/proposal-lock.js';

const SECOND_LOOK_MS = 2000;

export async function followProposal(context: Context, task: Task): Promise<number | undefined> {
  const outcome = await withProposalLock(context, task.id, (reconciler) => reconciler.reconcile());
  if (outcome === undefined || context.host.site === undefined) return undefined;
  // A read just after a hint can be stale. And polling cannot see an approval given in the same
  // second as the change before it.
  const undecided = outcome.state === 'open' || outcome.state === 'rejected';
  const doubtful = task.urgent || (outcome.changed && context.settings.github?.autoMerge);
  return undecided && doubtful ? SECOND_LOOK_MS : undefined;
}
