import { commitsBetween, contains, mergedTree, treeOf } from '../git/history.js';
import { mergeTrees } from '../git/trees.js';
import { deleteBranch, moveBranch } from './branches.js';
import { markMerged } from './pulls.js';
import { found, Refusal } from './refusal.js';
import { canWrite, latestStatuses, signatureOf, type Pull, type Repository } from './repository.js';
import {
  checkRefUpdate,
  commitViolations,
  has,
  parametersOf,
  refuseViolations,
  rulesFor,
  type MergeMethod,
} from './rules.js';

export const MERGE_METHODS = ['merge', 'squash', 'rebase'] as const;

export interface MergeRequest {
  by: string;
  method?: MergeMethod;
  /** The head that the caller has seen. */
  sha?: string;
  message?: string;
  /** Sets branch protection aside, as an administrator may. */
  bypass?: boolean;
}

/** The first required status that a commit lacks. */
export function unmetCheck(repo: Repository, base: string, sha: string): string | undefined {
  const statuses = latestStatuses(repo, sha);
  const rules = parametersOf(rulesFor(repo, base), 'required_status_checks');
  for (const { context, integration_id: app } of rules.flatMap((r) => r.required_status_checks)) {
    const status = statuses.find((given) => given.context === context);
    const check = `Required status check "${context}"`;
    if (status?.state !== 'success') return `${check} is ${status?.state ?? 'expected'}.`;
    if (app && status.appId !== app) return `${check} was not set by the expected GitHub app.`;
  }
  return undefined;
}

/** Whether the rules want it brought up to date first. A merge queue does that itself. */
export function isBehind(repo: Repository, { base, headSha }: Pull): boolean {
  const rules = rulesFor(repo, base);
  const checks = parametersOf(rules, 'required_status_checks');
  if (has(rules, 'merge_queue')) return false;
  if (!checks.some((rule) => rule.strict_required_status_checks_policy)) return false;
  return !contains(repo.git, headSha, found(repo.branches.get(base)));
}

/** Why the base branch's rules forbid a merge by any method, if they do. */
export function blockerOf(repo: Repository, pull: Pull): string | undefined {
  const rules = rulesFor(repo, pull.base);
  const unmet = unmetCheck(repo, pull.base, pull.headSha);
  if (unmet) return unmet;
  if (isBehind(repo, pull)) return 'Head branch is out of date.';
  const commits = rules.length > 0 ? commitsBetween(repo.git, pull.baseSha, pull.headSha) : [];
  // A squash or a rebase leaves merge commits out.
  const binding = rules.filter(({ type }) => type !== 'required_linear_history');
  const [violation] = commitViolations(repo, binding, commits);
  if (violation) return violation;
  const counts = parametersOf(rules, 'pull_request').map((r) => r.required_approving_review_count);
  const approvals = Math.max(0, ...counts);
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

/** GitHub's defaults: the squash of a single commit keeps its message. */
function defaultMessage({ git }: Repository, pull: Pull, method: MergeMethod): string {
  const { number, title, headOwner, branch } = pull;
  if (method === 'merge')
    return `Merge pull request #${number} from ${headOwner}/${branch}\n\n${title}`;
  const commits = commitsBetween(git, pull.baseSha, pull.headSha).filter(
    (c) => c.parents.length < 2,
  );
  const message = commits.length === 1 ? String(commits[0]?.message) : title;
  return message.replace(/$/m, ` (#${number})`);
}

export function writeMerge(
  repo: Repository,
  pull: Pull,
  base: string,
  request: MergeRequest,
): string {
  const { method = 'merge', message = defaultMessage(repo, pull, method), by } = request;
  const tree = mergedTree(repo.git, base, pull.headSha);
  if (!tree) throw new Refusal(405, 'Pull Request is not mergeable');
  if (method === 'rebase') return rebase(repo, base, pull.headSha, by);
  const parents = method === 'merge' ? [base, pull.headSha] : [base];
  const author = signatureOf(method === 'merge' ? by : pull.opened.by);
  return repo.git.writeCommit({ tree, parents, message, author, committer: signatureOf('github') });
}

function checkMethod(repo: Repository, pull: Pull, { method = 'merge', by }: MergeRequest): void {
  const rules = rulesFor(repo, pull.base, by);
  const isAllowed = parametersOf(rules, 'pull_request').every(
    ({ allowed_merge_methods: allowed }) => allowed?.includes(method) ?? true,
  );
  const name = { merge: 'Merge commits', squash: 'Squash merges', rebase: 'Rebase merges' }[method];
  refuseViolations(405, [
    has(rules, 'merge_queue') && 'Changes must be made through the merge queue',
  ]);
  if (!isAllowed || !repo.mergeMethods.includes(method)) {
    throw new Refusal(405, `${name} are not allowed on this repository.`);
  }
  if (!has(rules, 'required_signatures')) return;
  if (method === 'rebase') throw new Refusal(405, 'Rebase merges cannot be automatically signed.');
  if (method === 'squash' && by !== pull.opened.by) {
    throw new Refusal(405, 'Only its author can squash it into a branch that needs signatures.');
  }
}

export function land(repo: Repository, pull: Pull, commit: string, by: string): void {
  pull.baseSha = found(repo.branches.get(pull.base));
  markMerged(repo, pull, commit, by);
  moveBranch(repo, pull.base, commit, by);
  if (repo.deleteBranchOnMerge && pull.headOwner === repo.owner)
    deleteBranch(repo, pull.branch, by);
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
  if (!bypass) checkMethod(repo, pull, request);
  const base = found(repo.branches.get(pull.base));
  const commit = writeMerge(repo, pull, base, request);
  const rules = bypass ? [] : rulesFor(repo, pull.base, by);
  if (rules.length > 0) {
    refuseViolations(405, commitViolations(repo, rules, commitsBetween(repo.git, base, commit)));
  }
  land(repo, pull, commit, by);
  return commit;
}

/** Merges a commit into a branch. Undefined where the branch holds it already. */
export function mergeInto(
  repo: Repository,
  { branch, other, message, by }: Record<'branch' | 'other' | 'message' | 'by', string>,
  status: number,
): string | undefined {
  const tip = found(repo.branches.get(branch));
  if (contains(repo.git, tip, other)) return undefined;
  const tree = mergedTree(repo.git, tip, other);
  if (!tree) throw new Refusal(status, 'Merge conflict');
  const [author, committer] = [signatureOf(by), signatureOf('github')];
  const sha = repo.git.writeCommit({ tree, parents: [tip, other], message, author, committer });
  checkRefUpdate(repo, { branch, sha, by }, status);
  moveBranch(repo, branch, sha, by);
  return sha;
}

/** The button "Update branch". Gives the new head. */
export function updateBranch(
  repo: Repository,
  { base, branch }: Pull,
  by: string,
  text?: string,
): string {
  const [other, message] = [
    found(repo.branches.get(base)),
    text ?? `Merge branch '${base}' into ${branch}`,
  ];
  const sha = mergeInto(repo, { branch, other, message, by }, 422);
  if (!sha) throw new Refusal(422, 'There are no new commits on the base branch.');
  return sha;
}
