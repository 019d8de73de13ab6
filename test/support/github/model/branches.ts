import { changesSince, contains, reachableFrom } from '../git/history.js';
import { collide, isValidBranchName } from '../git/ref-names.js';
import { announcePull, closePull, markMerged, recordEvent, track } from './pulls.js';
import { Refusal } from './refusal.js';
import type { Pull, Repository } from './repository.js';
import { parametersOf, rulesFor } from './rules.js';

const comesFrom = (repo: Repository, pull: Pull, branch: string): boolean =>
  pull.headOwner === repo.owner && pull.branch === branch;

/** An approval is stale once the pull request's diff is no longer the one that was approved. */
function dismissStaleReviews(repo: Repository, pull: Pull): void {
  const rules = parametersOf(rulesFor(repo, pull.base), 'pull_request');
  if (!rules.some((rule) => rule.dismiss_stale_reviews_on_push)) return;
  const diffOf = (head: string): string =>
    JSON.stringify(changesSince(repo.git, pull.baseSha, head));
  pull.reviews = pull.reviews.map((review) =>
    review.state === 'APPROVED' && diffOf(review.commit) !== diffOf(pull.headSha)
      ? { ...review, state: 'DISMISSED' }
      : review,
  );
}

export function followHead(repo: Repository, pull: Pull, sha: string, by: string): void {
  if (!contains(repo.git, sha, pull.headSha)) recordEvent(pull, 'head_ref_force_pushed', by, sha);
  track(repo, pull, sha);
  dismissStaleReviews(repo, pull);
  announcePull(repo, pull, 'synchronize', by);
  if (contains(repo.git, pull.baseSha, sha)) closePull(repo, pull, by);
}

/** Open pull requests follow their head, and count as merged once their base holds it. */
export function moveBranch(repo: Repository, branch: string, sha: string, by: string): void {
  const before = repo.branches.get(branch);
  if (before === sha) return;
  repo.branches.set(branch, sha);
  repo.announce({ event: 'push', branch, before, after: sha, by });
  const history = reachableFrom(repo.git, sha);
  for (const pull of repo.pulls.filter(({ closed }) => !closed)) {
    if (comesFrom(repo, pull, branch)) followHead(repo, pull, sha, by);
    else if (pull.base === branch && history.has(pull.headSha)) markMerged(repo, pull, sha, by);
  }
}

export function createBranch(repo: Repository, branch: string, sha: string, by: string): void {
  if (!isValidBranchName(branch)) {
    throw new Refusal(422, `refs/heads/${branch} is not a valid ref name.`);
  }
  if (repo.branches.has(branch)) throw new Refusal(422, 'Reference already exists');
  if ([...repo.branches.keys()].some((other) => collide(branch, other))) {
    throw new Refusal(422, 'Reference update failed');
  }
  moveBranch(repo, branch, sha, by);
}

export function deleteBranch(repo: Repository, branch: string, by: string): void {
  const before = repo.branches.get(branch);
  if (!before) throw new Refusal(422, 'Reference does not exist');
  if (branch === repo.defaultBranch) throw new Refusal(422, 'Cannot delete the default branch');
  if (repo.protection.has(branch)) throw new Refusal(422, 'Cannot delete this protected branch');
  repo.branches.delete(branch);
  repo.announce({ event: 'push', branch, before, by });
  for (const pull of repo.pulls) {
    const isHead = comesFrom(repo, pull, branch);
    if (isHead || pull.base === branch) closePull(repo, pull, by);
    if (isHead && pull.headSha === before) recordEvent(pull, 'head_ref_deleted', by);
  }
}

/** The routes that write to a branch refuse alike, but with different statuses. */
export function requireUnprotected(repo: Repository, branch: string, status: number): void {
  if (!repo.protection.has(branch)) return;
  throw new Refusal(status, 'Changes must be made through a pull request.');
}
