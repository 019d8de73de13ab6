import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { PullDiscussion, PullFacts } from './common.js';
import { commitsBetween, treeOf } from './git/history.js';
import type { Commit } from './git/objects.js';
import { isFolder, lookUp, walk } from './git/trees.js';
import { found } from './model/refusal.js';
import { latestStatuses, pullNumbered, resolve } from './model/repository.js';
import type { Pull, Repository, Status } from './model/repository.js';
import { pageUrlOf } from './views/accounts.js';

export interface PullDetails extends PullFacts, PullDiscussion {
  isFromFork: boolean;
  mergeCommit?: string;
  mergedBy?: string;
  requestedReviewers: readonly string[];
  requestedTeams: readonly string[];
}

/** Reads the state with no request. A `ref` is a branch or a commit, by default the base branch. */
export interface Inspector {
  pulls(): PullDetails[];
  pull(number: number): PullDetails;
  /** The newest pull request from a branch of the repository itself, in any state. */
  findPull(branch: string): PullDetails | undefined;
  branches(): string[];
  /** The merge queue, from its front. */
  queue(): { number: number; sha: string }[];
  /** Newest first. */
  commits(ref?: string): Commit[];
  readFile(path: string, ref?: string): string | undefined;
  /** The text of every file, by path. */
  files(ref?: string): Record<string, string>;
  checkOut(ref: string, folder: string): void;
  /** The latest status of each context. */
  statuses(ref: string): Status[];
}

function detailsOf(repo: Repository, pull: Pull): PullDetails {
  const { number, title, branch, base, headSha, requestedReviewers, requestedTeams, merged } = pull;
  const unmergedState = pull.closed ? 'closed' : 'open';
  return {
    number,
    title,
    branch,
    base,
    headSha,
    requestedReviewers,
    requestedTeams,
    body: pull.body ?? '',
    url: pageUrlOf(repo, `/pull/${number}`),
    state: merged ? 'merged' : unmergedState,
    isFromFork: pull.headOwner !== repo.owner,
    mergeCommit: merged && pull.mergeCommit,
    mergedBy: merged?.by,
    comments: pull.comments.map(({ body }) => body),
    lineComments: pull.lineComments.map(({ path, line, body }) => ({ path, line, body })),
  };
}

export function inspectorOf(repo: Repository): Inspector {
  const { git } = repo;
  const commitAt = (ref = 'HEAD'): string => found(resolve(repo, ref), `There is no ref ${ref}.`);
  const blobsAt = (ref?: string): [string, Buffer][] =>
    walk(git, treeOf(git, commitAt(ref)))
      .filter((entry) => !isFolder(entry))
      .map(({ name, sha }) => [name, git.blob(sha)]);
  return {
    pulls: () => repo.pulls.map((pull) => detailsOf(repo, pull)),
    pull: (number) => detailsOf(repo, pullNumbered(repo, number)),
    findPull(branch) {
      const pull = repo.pulls.findLast((p) => p.branch === branch && p.headOwner === repo.owner);
      return pull && detailsOf(repo, pull);
    },
    branches: () => [...repo.branches.keys()].sort(),
    queue: () => repo.queue.map(({ pull, sha }) => ({ number: pull.number, sha })),
    commits: (ref) => commitsBetween(git, undefined, commitAt(ref)).reverse(),
    readFile(path, ref = 'HEAD') {
      const leaf = lookUp(git, treeOf(git, resolve(repo, ref)), path);
      return leaf && git.blob(leaf.sha).toString();
    },
    files: (ref) => Object.fromEntries(blobsAt(ref).map(([path, bytes]) => [path, String(bytes)])),
    checkOut(ref, folder) {
      for (const [path, bytes] of blobsAt(ref)) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), bytes);
      }
    },
    statuses: (ref) => latestStatuses(repo, commitAt(ref)),
  };
}
