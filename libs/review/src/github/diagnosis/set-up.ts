import type { GitHubSettings } from '#libs/config';
import type { Diagnosis } from '../../host.js';
import type { GitHubClient } from '../client.js';
import type { GitHubRepository } from '../github-repository.js';

/** What the reader will do in the repository, which its rules must allow. */
export interface RepositoryUsage {
  folder: string;
  /** One of each kind of name that a pull request's branch can have. */
  pullBranches: readonly string[];
  /** Undefined where no ledger is kept. */
  ledgerBranch: string | undefined;
  /** The `org/team` reviewers that policies name. Undefined where they cannot be read. */
  teams: readonly string[] | undefined;
}

/** All that a check may look at. */
export interface SetUp {
  client: GitHubClient;
  repository: GitHubRepository;
  settings: GitHubSettings;
  usage: RepositoryUsage;
}

export type Outcome = Omit<Diagnosis, 'part'>;

export const ok = (detail: string): Outcome => ({ status: 'ok', detail });

export const warning = (detail: string, advice: string): Outcome => ({
  status: 'warning',
  detail,
  advice,
});

export const failed = (detail: string, advice?: string): Outcome => ({
  status: 'failed',
  detail,
  advice,
});

/** The problems, or else one line that says what is well. */
export function problemsOr(detail: string, problems: Outcome[]): Outcome[] {
  return problems.length > 0 ? problems : [ok(detail)];
}
