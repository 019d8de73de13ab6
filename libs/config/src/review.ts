import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { SettingError, type Environment } from './environment.js';
import type { ServerRole } from './settings.js';

export type GitHubCredentials =
  { token: string } | { appId: string; privateKey: string; installationId: number | undefined };

export interface GitHubSettings {
  apiUrl: string;
  owner: string;
  repo: string;
  credentials: GitHubCredentials;
  /** Undefined means the repository's default branch. */
  baseBranch: string | undefined;
  webhookSecret: string | undefined;
  writeIntervalMs: number;
  autoMerge: boolean;
}

export interface LedgerSettings {
  branch: string;
  batchSeconds: number;
}

export interface ReviewSettings {
  host: 'local' | 'github';
  /** Undefined under local review, and in the API, which never calls GitHub. */
  github: GitHubSettings | undefined;
  /** The folder of the contract files, with no slash at either end. Empty for the root. */
  folder: string;
  pollSeconds: number;
  /** The review host that an operator has agreed to move to. */
  confirmedHost: string | undefined;
  /** Undefined where it is turned off. */
  ledger: LedgerSettings | undefined;
}

const PUBLIC_API = 'https://api.github.com';

export function readReviewSettings(environment: Environment, role: ServerRole): ReviewSettings {
  const chosen = ['GITHUB_OWNER', 'GITHUB_REPO'].some((name) => environment.text(name));
  const host = role === 'serve' && !chosen ? 'local' : 'github';
  return {
    host,
    github: host === 'github' && role !== 'api' ? readGitHub(environment) : undefined,
    folder: readFolder(environment),
    pollSeconds: environment.number('GITHUB_POLL_SECONDS', 0.05, 3600) ?? 30,
    confirmedHost: environment.text('CONTRACTS_CONFIRM_REVIEW_HOST')?.toLowerCase(),
    ledger: environment.boolean('CONTRACTS_LEDGER') === false ? undefined : readLedger(environment),
  };
}

function readLedger(environment: Environment): LedgerSettings {
  const branch = environment.text('CONTRACTS_LEDGER_BRANCH') ?? 'contracts-ledger';
  const isPlain = (part: string): boolean =>
    /^\w+([.-]\w+)*$/.test(part) && !part.endsWith('.lock');
  const bases = [readBaseBranch(environment), 'main', 'master', 'HEAD'];
  if (!branch.split('/').every(isPlain) || bases.includes(branch)) {
    throw new SettingError(
      'CONTRACTS_LEDGER_BRANCH',
      'must be a plain branch name that nothing else uses, such as contracts-ledger.',
    );
  }
  return { branch, batchSeconds: environment.number('CONTRACTS_LEDGER_SECONDS', 0.05, 3600) ?? 30 };
}

function readBaseBranch(environment: Environment): string | undefined {
  return environment.text('GITHUB_BASE_BRANCH')?.replace(/^refs\/heads\//, '');
}

function readGitHub(environment: Environment): GitHubSettings {
  const apiUrl = readApiUrl(environment);
  return {
    apiUrl,
    owner: readName(environment, 'GITHUB_OWNER', 'acme'),
    repo: readName(environment, 'GITHUB_REPO', 'contracts'),
    credentials: readCredentials(environment),
    baseBranch: readBaseBranch(environment),
    webhookSecret: environment.text('GITHUB_WEBHOOK_SECRET'),
    writeIntervalMs:
      environment.integer('GITHUB_WRITE_INTERVAL_MS', 0, 60_000) ??
      (apiUrl === PUBLIC_API ? 1000 : 0),
    autoMerge: environment.boolean('GITHUB_AUTO_MERGE') ?? false,
  };
}

function readName(environment: Environment, setting: string, example: string): string {
  const name = environment.text(setting);
  if (name !== undefined && /^(?!\.+$)[\w.-]+$/.test(name)) return name;
  throw new SettingError(
    setting,
    `must be set to a name alone: "${example}" for the repository acme/contracts.`,
  );
}

function readApiUrl(environment: Environment): string {
  const url = URL.parse(environment.text('GITHUB_API_URL') ?? PUBLIC_API);
  if (url === null || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new SettingError(
      'GITHUB_API_URL',
      'must be an address without credentials, such as https://github.example.com/api/v3.',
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

function readCredentials(environment: Environment): GitHubCredentials {
  const appId = environment.text('GITHUB_APP_ID');
  if (appId !== undefined) {
    return {
      appId,
      privateKey: readPrivateKey(environment),
      installationId: environment.integer('GITHUB_APP_INSTALLATION_ID', 1, Number.MAX_SAFE_INTEGER),
    };
  }
  const token = environment.text('GITHUB_TOKEN');
  if (token !== undefined && /^[!-~]+$/.test(token)) return { token };
  throw new SettingError(
    'GITHUB_TOKEN',
    'must be set to a token that may write contents, pull requests and commit statuses. ' +
      'For a GitHub App, set GITHUB_APP_ID and GITHUB_APP_PRIVATE_KEY instead.',
  );
}

function readPrivateKey(environment: Environment): string {
  const text = environment.text('GITHUB_APP_PRIVATE_KEY') ?? '';
  try {
    const pem = text.startsWith('-----') ? text.replaceAll('\\n', '\n') : readFileSync(text);
    return createPrivateKey(pem).export({ type: 'pkcs8', format: 'pem' }).toString();
  } catch {
    throw new SettingError(
      'GITHUB_APP_PRIVATE_KEY',
      "must be the App's private key in PEM form, or the path of a file that holds it.",
    );
  }
}
