import { commitsBetween, mergedTree, treeOf } from '../git/history.js';
import { mergeTrees } from '../git/trees.js';
import { deleteBranch, moveBranch } from './branches.js';
import { markMerged } from './pulls.js';
import { found, Refusal } from './refusal.js';
import { canWrite, latestStatuses, signatureOf, type Pull, type Repository } from './repository.js';

export const MERGE_METHODS = ['merge', 'squash', 'rebase'] as const;

export interface MergeRequest {
  by: string;
  method?: (typeof MERGE_METHODS)[number];
  /** The head that the caller has seen. */
  sha?: string;
  message?: string;
  /** Sets branch protection aside, as an administrator may. */
  bypass?: boolean;
}

/** Why branch protection forbids the merge, if it does. */
export function blockerOf(repo: Repository, pull: Pull): string | undefined {
  const { checks = [], approvals = 0 } = repo.protection.get(pull.base) ?? {};
  const statuses = latestStatuses(repo, pull.headSha);
  for (const check of checks) {
    const state = statuses.find(({ context }) => context === check)?.state ?? 'expected';
    if (state !== 'success') return `Required status check "${check}" is ${state}.`;
  }
  const counted = pull.reviews.filter(
    ({ by, state }) => canWrite(repo, by) && state !== 'COMMENTED',
  );
  const verdicts = [...new Map(counted.map(({ by, state }) => [by, state])).values()];
  const given = verdicts.filter((state) => state === 'APPROVED').length;
  if (approvals === 0 || (given >= approvals && !verdicts.includes('CHANGES_REQUESTED'))) return;
  return `At least ${approvals} approving review is required by reviewers with write access.`;
}

/** Replays each commit. Like GitHub, drops merges and commits that change nothing. */
function rebase({ git }: Repository, base: string, head: string, by: string): string {
  let tip = base;
  for (const commit of commitsBetween(git, base, head)) {
    if (commit.parents.length > 1) continue;
    const [ancestor, ours] = [treeOf(git, commit.parents[0]), treeOf(git, tip)];
    const tree = mergeTrees(git, { ancestor, ours, theirs: commit.tree });
    if (!tree) throw new Refusal(405, "This branch can't be rebased");
    if (tree === ours) continue;
    tip = git.writeCommit({ ...commit, tree, parents: [tip], committer: signatureOf(by) });
  }
  return tip;
}

function writeMerge(repo: Repository, pull: Pull, base: string, request: MergeRequest): string {
  const { method = 'merge', message = `${pull.title} (#${pull.number})`, by } = request;
  const tree = mergedTree(repo.git, base, pull.headSha);
  if (!tree) throw new Refusal(405, 'Pull Request is not mergeable');
  if (method === 'rebase') return rebase(repo, base, pull.headSha, by);
  const parents = method === 'merge' ? [base, pull.headSha] : [base];
  const author = signatureOf(method === 'merge' ? by : pull.opened.by);
  return repo.git.writeCommit({ tree, parents, message, author, committer: signatureOf('github') });
}

/** Gives the base's new tip. */
export function mergePull(repo: Repository, pull: Pull, request: MergeRequest): string {
  const { by, sha = pull.headSha, bypass } = request;
  if (!canWrite(repo, by)) throw new Refusal(404, 'Not Found');
  if (pull.closed) throw new Refusal(405, 'Pull Request is not mergeable');
  if (pull.draft) throw new Refusal(405, 'Pull Request is still a draft');
  if (sha !== pull.headSha) {
    throw new Refusal(409, 'Head branch was modified. Review and try the merge again.');
  }
  const blocker = bypass ? undefined : blockerOf(repo, pull);
  if (blocker) throw new Refusal(405, blocker);
  const base = found(repo.branches.get(pull.base));
  const commit = writeMerge(repo, pull, base, request);
  pull.baseSha = base;
  markMerged(repo, pull, commit, by);
  moveBranch(repo, pull.base, commit, by);
  if (repo.deleteBranchOnMerge && pull.headOwner === repo.owner)
    deleteBranch(repo, pull.branch, by);
  return commit;
}
