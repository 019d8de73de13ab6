import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { SettingError, type Environment } from './environment.js';

export type GitHubCredentials =
  { token: string } | { appId: string; privateKey: string; installationId: number | undefined };

export interface GitHubSettings {
  apiUrl: string;
  apiVersion: string;
  owner: string;
  repo: string;
  credentials: GitHubCredentials;
  /** Undefined means the repository's default branch. */
  baseBranch: string | undefined;
  /** Starts every commit message. Empty, or ends in a space. */
  commitPrefix: string;
  webhookSecret: string | undefined;
  writeIntervalMs: number;
  /** 0 means no limit. */
  writesPerMinute: number;
  /** 0 means no limit. */
  writesPerHour: number;
  autoMerge: boolean;
}

const PUBLIC_API = 'https://api.github.com';
/** The servers that GitHub runs itself. Enterprise Server has no rate limits by default. */
const HOSTED_API = /^https:\/\/api\.(github|[\w-]+\.ghe)\.com$/;
/** The one version that every supported Enterprise Server has. */
const DEFAULT_API_VERSION = '2022-11-28';
const MAX_BRANCH_PREFIX = 64;
const MAX_COMMIT_PREFIX = 100;

export function readGitHub(environment: Environment): GitHubSettings {
  const apiUrl = readApiUrl(environment);
  const pace = (name: string, max: number, hosted: number): number =>
    environment.integer(name, 0, max) ?? (HOSTED_API.test(apiUrl) ? hosted : 0);
  return {
    apiUrl,
    apiVersion: readApiVersion(environment),
    owner: readName(environment, 'GITHUB_OWNER', 'acme'),
    repo: readName(environment, 'GITHUB_REPO', 'contracts'),
    credentials: readCredentials(environment),
    baseBranch: readBaseBranch(environment),
    commitPrefix: readCommitPrefix(environment),
    webhookSecret: environment.text('GITHUB_WEBHOOK_SECRET'),
    writeIntervalMs: pace('GITHUB_WRITE_INTERVAL_MS', 60_000, 1000),
    writesPerMinute: pace('GITHUB_WRITES_PER_MINUTE', 10_000, 80),
    writesPerHour: pace('GITHUB_WRITES_PER_HOUR', 10_000, 500),
    autoMerge: environment.boolean('GITHUB_AUTO_MERGE') ?? false,
  };
}

export function readBaseBranch(environment: Environment): string | undefined {
  return environment.text('GITHUB_BASE_BRANCH')?.replace(/^refs\/heads\//, '');
}

export function isPlainBranchName(branch: string): boolean {
  return branch.split('/').every((part) => /^\w+([.-]\w+)*$/.test(part) && !part.endsWith('.lock'));
}

export function readBranchPrefix(environment: Environment): string {
  const prefix = environment.text('GITHUB_BRANCH_PREFIX') ?? '';
  if (prefix.length <= MAX_BRANCH_PREFIX && isPlainBranchName(`${prefix}name`)) return prefix;
  throw new SettingError(
    'GITHUB_BRANCH_PREFIX',
    `must be the start of a plain branch name, of at most ${MAX_BRANCH_PREFIX} characters, such as feature/.`,
  );
}

function readCommitPrefix(environment: Environment): string {
  const prefix = environment.text('GITHUB_COMMIT_PREFIX');
  if (prefix === undefined) return '';
  if (prefix.length <= MAX_COMMIT_PREFIX && !/\p{Cc}/u.test(prefix)) return `${prefix} `;
  throw new SettingError(
    'GITHUB_COMMIT_PREFIX',
    `must be one line of at most ${MAX_COMMIT_PREFIX} characters, such as chore(contracts):.`,
  );
}

function readApiVersion(environment: Environment): string {
  const version = environment.text('GITHUB_API_VERSION') ?? DEFAULT_API_VERSION;
  if (/^\d{4}-\d\d-\d\d$/.test(version)) return version;
  throw new SettingError('GITHUB_API_VERSION', 'must be a date, such as 2026-03-10.');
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
