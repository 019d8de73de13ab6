import { OWNER, REPOSITORY, REVIEWER } from './common.js';
import { ObjectStore } from './git/objects.js';
import type { Permissions } from './http/credentials.js';
import type { PlainFiles } from './http/plain.js';
import type { WriteLimit } from './http/rate-limit.js';
import { MERGE_METHODS } from './model/merging.js';
import { commitFiles } from './model/repository.js';
import type { Files, Protection, Repository, Role } from './model/repository.js';
import type { MergeMethod, Ruleset } from './model/rules.js';

export interface GitHubOptions {
  /** The first commit; by default, a README. */
  files?: Files;
  /** A repository with no commit at all. */
  empty?: boolean;
  /** The default branch; `main` by default. */
  baseBranch?: string;
  /** Protects the default branch. */
  protection?: Protection;
  rulesets?: Ruleset[];
  /** Those that the repository's settings allow; by default, all. */
  mergeMethods?: MergeMethod[];
  /** A request for a tree with more entries times out. */
  maxTreeEntries?: number;
  /** An `owner/name` that the repository had before it was moved. */
  formerName?: string;
  /** When version 2022-11-28 of the API ends. */
  sunset?: Date;
  deleteBranchOnMerge?: boolean;
  /** Leaves `merge_commit_sha` out, as newer versions of the API do. */
  hideMergeCommit?: boolean;
  /** Has only refs, pull requests and one way to files; no ETags, sorting or optional fields. */
  plain?: PlainFiles;
  /** False leaves GraphQL out. */
  graphQl?: boolean;
  /** Serves under `/api/v3`. */
  enterprise?: boolean;
  /** The product is a GitHub App, and has no token. */
  app?: boolean;
  /** The token is a classic one, to which a route for administrators answers 404. */
  classicToken?: boolean;
  /** By default it may write contents, pull requests and statuses, and not read administration. */
  permissions?: Partial<Permissions>;
  /** Besides the product, `reviewer` (write) and `visitor` (read). */
  collaborators?: Record<string, Role>;
  teams?: string[];
  /** GitHub's is 5,000. The default is out of reach, so that a long run does not stall. */
  requestsPerHour?: number;
  /** GitHub's are 80 in a minute and 500 in an hour. By default there are none. */
  writeLimits?: WriteLimit[];
  /** Decides faults and webhook misbehaviour that come by chance. */
  seed?: number;
}

export function createRepository(
  options: GitHubOptions,
  { origin, login, announce }: Pick<Repository, 'origin' | 'announce'> & { login: string },
): Repository {
  const { baseBranch = 'main', files = { 'README.md': '# Contracts\n' }, protection } = options;
  const roles: Record<string, Role> = { [login]: 'write', [REVIEWER]: 'write', visitor: 'read' };
  const repo: Repository = {
    owner: OWNER,
    name: REPOSITORY,
    origin,
    apiUrl: options.enterprise ? `${origin}/api/v3` : origin,
    defaultBranch: baseBranch,
    deleteBranchOnMerge: options.deleteBranchOnMerge ?? false,
    hideMergeCommit: options.hideMergeCommit ?? false,
    git: new ObjectStore(),
    branches: new Map(),
    protection: new Map(protection ? [[baseBranch, protection]] : []),
    rulesets: options.rulesets ?? [],
    mergeMethods: options.mergeMethods ?? MERGE_METHODS,
    queue: [],
    unsigned: new Set(),
    maxTreeEntries: options.maxTreeEntries ?? Infinity,
    roles: new Map(Object.entries({ ...roles, ...options.collaborators })),
    teams: options.teams ?? [],
    pulls: [],
    statuses: new Map(),
    announce,
  };
  if (!options.empty) {
    repo.branches.set(baseBranch, commitFiles(repo, { files, message: 'Begin', by: REVIEWER }));
  }
  return repo;
}
