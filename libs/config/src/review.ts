import { SettingError, type Environment } from './environment.js';
import {
  isPlainBranchName,
  readBaseBranch,
  readBranchPrefix,
  readGitHub,
  type GitHubSettings,
} from './github.js';
import type { ServerRole } from './server-role.js';

export type { GitHubCredentials, GitHubSettings } from './github.js';

export interface LedgerSettings {
  branch: string;
  batchSeconds: number;
}

const LAYOUTS = ['versions', 'tree'] as const;

export interface ReviewSettings {
  host: 'local' | 'github';
  /** Undefined under local review, and in the API, which never calls GitHub. */
  github: GitHubSettings | undefined;
  /** The folder of the contract files, with no slash at either end. Empty for the root. */
  folder: string;
  /** `versions` keeps one file a version, and `tree` the current tree. */
  layout: (typeof LAYOUTS)[number];
  /** Where reviewers reach the API and the console, with no slash at the end. */
  publicUrl: string | undefined;
  /** Starts the name of every branch that the reader makes. */
  branchPrefix: string;
  pollSeconds: number;
  /** The review host that an operator has agreed to move to. */
  confirmedHost: string | undefined;
  /** Undefined where it is turned off. */
  ledger: LedgerSettings | undefined;
}

export function readReviewSettings(environment: Environment, role: ServerRole): ReviewSettings {
  const chosen = ['GITHUB_OWNER', 'GITHUB_REPO'].some((name) => environment.text(name));
  const host = role === 'serve' && !chosen ? 'local' : 'github';
  return {
    host,
    github: host === 'github' && role !== 'api' ? readGitHub(environment) : undefined,
    folder: readFolder(environment),
    layout: environment.choice('CONTRACTS_LAYOUT', LAYOUTS) ?? 'versions',
    publicUrl: readPublicUrl(environment),
    branchPrefix: readBranchPrefix(environment),
    pollSeconds: environment.number('GITHUB_POLL_SECONDS', 0.05, 3600) ?? 30,
    confirmedHost: environment.text('CONTRACTS_CONFIRM_REVIEW_HOST')?.toLowerCase(),
    ledger: environment.boolean('CONTRACTS_LEDGER') === false ? undefined : readLedger(environment),
  };
}

function readLedger(environment: Environment): LedgerSettings {
  const branch =
    environment.text('CONTRACTS_LEDGER_BRANCH') ??
    `${readBranchPrefix(environment)}contracts-ledger`;
  const bases = [readBaseBranch(environment), 'main', 'master', 'HEAD'];
  if (!isPlainBranchName(branch) || bases.includes(branch)) {
    throw new SettingError(
      'CONTRACTS_LEDGER_BRANCH',
      'must be a plain branch name that nothing else uses, such as contracts-ledger.',
    );
  }
  return { branch, batchSeconds: environment.number('CONTRACTS_LEDGER_SECONDS', 0.05, 3600) ?? 30 };
}

function readPublicUrl(environment: Environment): string | undefined {
  const text = environment.text('CONTRACTS_PUBLIC_URL');
  if (text === undefined) return undefined;
  const url = URL.parse(text);
  if (url === null || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new SettingError(
      'CONTRACTS_PUBLIC_URL',
      'must be an address without credentials, such as https://contracts.example.com.',
    );
  }
  return `${url.origin}${url.pathname}`.replace(/\/+$/, '');
}

function readFolder(environment: Environment): string {
  const text = environment.text('GITHUB_PATH') ?? 'contracts';
  // GitHub Actions sets this variable in every job, to a file of its own.
  if (text.includes('_runner_file_commands')) return 'contracts';
  const parts = text.split('/').filter((part) => part !== '' && part !== '.');
  if (parts.some((part) => /^\.(\.|git)$|[\\\p{Cc}]/iu.test(part))) {
    throw new SettingError('GITHUB_PATH', 'must be a folder in the repository, such as contracts.');
  }
  return parts.join('/');
}
