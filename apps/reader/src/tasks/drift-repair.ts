import { randomUUID } from 'node:crypto';
import { sha256 } from '#libs/formats';
import {
  ensureBranchRemoved,
  HostError,
  NOTICES,
  renderRepairBody,
  type Difference,
  type Pull,
} from '#libs/review';
import type { Context } from '../context.js';

export const REPAIR_BRANCH = 'repair-drift';
const TITLE = 'Repair drift from the published contracts';
const CHECK = { ok: true, summary: 'Makes the branch match the published contracts' };

/** The open pull request that repairs exactly these differences. Any other is cleared away. */
export async function currentRepair(
  { host, memory }: Context,
  differences: readonly Difference[],
): Promise<Pull | null> {
  const last = await memory.value('drift-repair');
  if (last === null) return null;
  const address = { key: last.key, branch: REPAIR_BRANCH };
  const pull = await host.findPull(address);
  if (pull?.state === 'open') {
    if (last.digest === digestOf(differences)) {
      if (!last.checked) await markChecked({ host, memory }, pull, last);
      return pull;
    }
    await host.site?.ensureComment(pull, NOTICES.repairOutdated);
    await host.ensureClosed(pull);
  }
  await ensureBranchRemoved(host.repository, pull ?? address);
  await memory.keepValue('drift-repair', null);
  return null;
}

/** Local review has nowhere to approve a repair, and it publishes nothing, so it lands at once. */
export async function repairDrift(
  context: Context,
  differences: readonly Difference[],
): Promise<Pull | null> {
  const { host, memory } = context;
  const edits = differences.map(({ repair }) => repair);
  if (host.site === undefined) {
    const base = await host.repository.base();
    const commit = await host.repository.commit({ parent: base.commit, message: TITLE, edits });
    if (!(await host.repository.advanceBranch(base.branch, commit))) {
      throw new HostError('A merge came between the comparison and the repair. Try again.');
    }
    await memory.keepValue('drift-count', 0);
    return null;
  }
  const repair = { key: randomUUID(), digest: digestOf(differences), checked: false };
  await memory.keepValue('drift-repair', repair);
  const body = renderRepairBody(differences.map(({ entry }) => entry));
  const draft = {
    key: repair.key,
    branch: REPAIR_BRANCH,
    proposalId: 0,
    title: TITLE,
    body,
    edits,
  };
  const pull = await host.ensurePull(draft);
  await markChecked(context, pull, repair);
  return pull;
}

/** Branch protection may require the status of every pull request. */
async function markChecked(
  { host, memory }: Pick<Context, 'host' | 'memory'>,
  pull: Pull,
  repair: { key: string; digest: string },
): Promise<void> {
  const checked = (await host.site?.ensureCheck(pull, CHECK)) ?? true;
  await memory.keepValue('drift-repair', { ...repair, checked });
}

function digestOf(differences: readonly Difference[]): string {
  return sha256(JSON.stringify(differences.map(({ entry }) => entry)));
}
