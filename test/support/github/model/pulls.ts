import { contains, mergeBase, mergedTree } from '../git/history.js';
import { checkLengths, invalid } from './refusal.js';
import { actBy, signatureOf, timestamp, type Pull, type Repository } from './repository.js';

type Ends = Pick<Pull, 'headOwner' | 'branch' | 'headSha' | 'base'>;

const refuse = (message: string, field?: string): Error =>
  invalid('PullRequest', { field, message });

export function recordEvent(pull: Pull, event: string, by: string, commit?: string): void {
  pull.events = [...pull.events, { ...actBy(by), event, commit }];
  pull.updatedAt = timestamp();
}

export function announcePull(repo: Repository, pull: Pull, action: string, by: string): void {
  pull.updatedAt = timestamp();
  repo.announce({ event: 'pull_request', action, pull, by });
}

/** Points a pull request at a head and at its base's present tip, and tries the merge. */
export function track(repo: Repository, pull: Pull, headSha: string): void {
  pull.headSha = headSha;
  pull.baseSha = repo.branches.get(pull.base) ?? pull.baseSha;
  const tree = mergedTree(repo.git, pull.baseSha, headSha);
  const author = signatureOf('github');
  const trial = { parents: [pull.baseSha, headSha], message: 'Trial merge', author };
  pull.mergeCommit = tree && repo.git.writeCommit({ ...trial, tree, committer: author });
}

/** Checks that a pull request may be open between two branches, and gives the base's tip. */
function checkEnds(repo: Repository, { headOwner, branch, headSha, base }: Ends): string {
  const baseSha = repo.branches.get(base);
  if (!baseSha) throw invalid('PullRequest', { field: 'base' });
  const isTwin = (other: Pull): boolean =>
    other.headOwner === headOwner && other.branch === branch && other.base === base;
  if (repo.pulls.some((other) => !other.closed && isTwin(other))) {
    throw refuse(`A pull request already exists for ${headOwner}:${branch}.`);
  }
  const ancestor = mergeBase(repo.git, baseSha, headSha);
  if (!ancestor) throw refuse(`The ${branch} branch has no history in common with ${base}`);
  if (ancestor.sha === headSha) throw refuse(`No commits between ${base} and ${branch}`);
  return baseSha;
}

export function openPull(
  repo: Repository,
  request: Ends & Pick<Pull, 'title' | 'body' | 'draft'>,
  by: string,
): Pull {
  if (!request.title.trim()) throw invalid('PullRequest', { field: 'title' });
  checkLengths('Issue', request);
  const pull: Pull = {
    ...request,
    baseSha: checkEnds(repo, request),
    number: repo.pulls.length + 1,
    opened: actBy(by),
    updatedAt: timestamp(),
    requestedReviewers: [],
    requestedTeams: [],
    reviews: [],
    comments: [],
    lineComments: [],
    events: [],
  };
  track(repo, pull, pull.headSha);
  repo.pulls.push(pull);
  announcePull(repo, pull, 'opened', by);
  return pull;
}

export function closePull(repo: Repository, pull: Pull, by: string): void {
  if (pull.closed) return;
  pull.closed = actBy(by);
  recordEvent(pull, 'closed', by);
  announcePull(repo, pull, 'closed', by);
}

export function markMerged(repo: Repository, pull: Pull, commit: string, by: string): void {
  pull.merged = actBy(by);
  pull.mergeCommit = commit;
  recordEvent(pull, 'merged', by, commit);
  closePull(repo, pull, by);
}

export function reopenPull(repo: Repository, pull: Pull, by: string): void {
  if (!pull.closed) return;
  const stuck = (why: string): Error => refuse(`state cannot be changed. ${why}`, 'state');
  if (pull.merged) throw stuck('The pull request has been merged.');
  const headSha = pull.headOwner === repo.owner ? repo.branches.get(pull.branch) : pull.headSha;
  if (!headSha) throw stuck(`The ${pull.branch} branch has been deleted.`);
  if (!contains(repo.git, headSha, pull.headSha)) {
    throw stuck(`The ${pull.branch} branch was force-pushed or recreated.`);
  }
  checkEnds(repo, { ...pull, headSha });
  pull.closed = undefined;
  track(repo, pull, headSha);
  recordEvent(pull, 'reopened', by);
  announcePull(repo, pull, 'reopened', by);
}

export function retargetPull(repo: Repository, pull: Pull, base: string, by: string): void {
  if (base === pull.base) return;
  if (pull.closed) throw refuse('Cannot change the base branch of a closed pull request.', 'base');
  checkEnds(repo, { ...pull, base });
  pull.base = base;
  track(repo, pull, pull.headSha);
  recordEvent(pull, 'base_ref_changed', by);
  announcePull(repo, pull, 'edited', by);
}
