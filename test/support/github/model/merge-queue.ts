// After "Managing a merge queue" in GitHub's documentation, with groups of one pull request.
import { moveBranch } from './branches.js';
import { blockerOf, land, unmetCheck, writeMerge } from './merging.js';
import { Refusal } from './refusal.js';
import { latestStatuses, type Pull, type Repository } from './repository.js';
import { parametersOf, rulesFor, type MergeMethod } from './rules.js';

const QUEUE = 'github-merge-queue[bot]';

function build(repo: Repository, pull: Pull, by: string): void {
  const [rule] = parametersOf(rulesFor(repo, pull.base), 'merge_queue');
  if (!rule) throw new Refusal(422, 'The base branch has no merge queue.');
  const parent = repo.queue.at(-1)?.sha ?? repo.branches.get(pull.base) ?? '';
  const method = rule.merge_method.toLowerCase() as MergeMethod;
  const sha = writeMerge(repo, pull, parent, { by, method });
  const branch = `gh-readonly-queue/${pull.base}/pr-${pull.number}-${parent}`;
  const entry = { pull, branch, sha, parent, by };
  repo.queue.push(entry);
  moveBranch(repo, branch, sha, QUEUE);
  repo.announce({ event: 'merge_group', entry, by });
}

export function enqueue(repo: Repository, pull: Pull, by: string): void {
  if (repo.queue.some((entry) => entry.pull === pull)) return;
  const blocker = pull.closed ? 'Pull Request is closed' : blockerOf(repo, pull);
  if (blocker) throw new Refusal(405, blocker);
  build(repo, pull, by);
  advanceQueue(repo);
}

/** Merges from the front what has passed. After a failure, those behind it are built again. */
export function advanceQueue(repo: Repository): void {
  for (let [first] = repo.queue; first; [first] = repo.queue) {
    const { pull, sha, branch, by } = first;
    const failed = latestStatuses(repo, sha).some(({ state }) => state === 'failure');
    if (!failed && unmetCheck(repo, pull.base, sha)) return;
    repo.queue.shift();
    repo.branches.delete(branch);
    if (!failed) land(repo, pull, sha, by);
    for (const entry of failed ? repo.queue.splice(0) : []) {
      repo.branches.delete(entry.branch);
      build(repo, entry.pull, entry.by);
    }
  }
}
