import { treeOf } from '../git/history.js';
import { FILE_MODE, type ObjectStore, type Signature } from '../git/objects.js';
import { editTree } from '../git/trees.js';
import { found, Refusal } from './refusal.js';
import type { MergeMethod, Ruleset } from './rules.js';

export type Role = 'read' | 'triage' | 'write' | 'maintain' | 'admin';

/** Text by path; null removes the file. */
export type Files = Record<string, string | Buffer | null>;

/** A protected branch takes changes through pull requests only. */
export interface Protection {
  checks?: string[];
  /** The id of the only App whose statuses count. */
  checksFromApp?: number;
  approvals?: number;
  upToDate?: boolean;
  linearHistory?: boolean;
  signedCommits?: boolean;
  /** No route shows it, unless it is in a ruleset. */
  mergeQueue?: boolean;
  /** Enforced alike, but read from the rules route and not from the protection route. */
  asRuleset?: boolean;
}

/** Something that a user did. */
export interface Act {
  id: number;
  by: string;
  at: string;
}

export interface Review extends Act {
  state: 'APPROVED' | 'CHANGES_REQUESTED' | 'COMMENTED' | 'DISMISSED';
  commit: string;
  body: string;
}

export interface Comment extends Act {
  body: string;
}

export interface LineComment extends Comment {
  path: string;
  /** Undefined for a comment on the whole file. */
  line?: number;
}

export interface IssueEvent extends Act {
  event: string;
  commit?: string;
}

export interface Status extends Act {
  sha: string;
  context: string;
  state: string;
  description?: string;
  targetUrl?: string;
  /** The App that set it. */
  appId?: number;
}

/** Its lists are replaced and never changed, so a shallow copy is a snapshot. */
export interface Pull {
  number: number;
  opened: Act;
  closed?: Act;
  merged?: Act;
  updatedAt: string;
  title: string;
  body: string | null;
  draft: boolean;
  /** Differs from the repository's owner for a fork. */
  headOwner: string;
  branch: string;
  headSha: string;
  base: string;
  baseSha: string;
  /** A trial merge until the pull request is merged. */
  mergeCommit?: string;
  requestedReviewers: readonly string[];
  requestedTeams: readonly string[];
  reviews: readonly Review[];
  comments: readonly Comment[];
  lineComments: readonly LineComment[];
  events: readonly IssueEvent[];
}

export interface QueueEntry {
  pull: Pull;
  branch: string;
  sha: string;
  parent: string;
  by: string;
}

export type Happening =
  | { event: 'merge_group'; by: string; entry: QueueEntry }
  | { event: 'ping' }
  | { event: 'push'; by: string; branch: string; before?: string; after?: string }
  | { event: 'pull_request'; by: string; action: string; pull: Pull }
  | { event: 'pull_request_review'; by: string; action: string; pull: Pull; review: Review };

export interface Repository {
  owner: string;
  name: string;
  origin: string;
  apiUrl: string;
  defaultBranch: string;
  deleteBranchOnMerge: boolean;
  hideMergeCommit: boolean;
  git: ObjectStore;
  branches: Map<string, string>;
  protection: Map<string, Protection>;
  rulesets: Ruleset[];
  mergeMethods: readonly MergeMethod[];
  queue: QueueEntry[];
  /** The commits without a verified signature. People here sign theirs. */
  unsigned: Set<string>;
  /** A request for a tree with more entries times out. */
  maxTreeEntries: number;
  roles: Map<string, Role>;
  teams: string[];
  pulls: Pull[];
  /** Newest first. */
  statuses: Map<string, readonly Status[]>;
  announce(happening: Happening): void;
}

export function snapshotOf(repo: Repository): Repository {
  const pulls = repo.pulls.map((pull) => ({ ...pull }));
  return { ...repo, pulls, branches: new Map(repo.branches), statuses: new Map(repo.statuses) };
}

/** GitHub's times are whole seconds, so changes often share one. */
export const timestamp = (time = Date.now()): string =>
  new Date(time).toISOString().replace(/\.\d+/, '');

// Past 32 bits, as GitHub's ids are.
let lastId = 2 ** 32;

export const actBy = (by: string): Act => ({ id: ++lastId, by, at: timestamp() });

export function signatureOf(login: string): Signature {
  return { name: login, email: `${login}@example.com`, date: timestamp() };
}

export function canWrite(repo: Repository, login: string): boolean {
  return ['write', 'maintain', 'admin'].includes(repo.roles.get(login) ?? '');
}

export function requireCommits(repo: Repository): void {
  if (repo.branches.size === 0) throw new Refusal(409, 'Git Repository is empty.');
}

/** The commit that a branch, `HEAD`, `refs/pull/N/head` or a commit id names. */
export function resolve(repo: Repository, ref: string): string | undefined {
  if (repo.git.commits.has(ref)) return ref;
  const pull = /^(?:refs\/)?pull\/(\d+)\/head$/.exec(ref);
  if (pull) return repo.pulls[Number(pull[1]) - 1]?.headSha;
  return repo.branches.get(
    ref === 'HEAD' ? repo.defaultBranch : ref.replace(/^(refs\/)?heads\//, ''),
  );
}

export function pullNumbered(repo: Repository, number: number | string): Pull {
  return found(repo.pulls[Number(number) - 1]);
}

export function latestStatuses(repo: Repository, sha: string): Status[] {
  const oldestFirst = (repo.statuses.get(sha) ?? []).toReversed();
  return [...new Map(oldestFirst.map((status) => [status.context.toLowerCase(), status])).values()];
}

export function commitFiles(
  { git }: Repository,
  { parent, files, message, by }: { parent?: string; files: Files; message: string; by: string },
): string {
  const edits = Object.entries(files).map(([path, content]) => {
    const leaf = content === null ? null : { mode: FILE_MODE, sha: git.writeBlob(content) };
    return [path, leaf] as const;
  });
  const tree = editTree(git, treeOf(git, parent), new Map(edits));
  const author = signatureOf(by);
  const parents = parent ? [parent] : [];
  return git.writeCommit({ tree, parents, message, author, committer: author });
}
