import { describe, expect, it } from '@jest/globals';
import {
  startEmulator,
  startGitHub,
  type GitHubOptions,
  type Rule,
} from '../../../../../test/support/github/index.js';
import { gitHubHostFor } from '../../testing/fixtures.js';
import type { RepositoryUsage } from './set-up.js';

const USAGE = {
  folder: 'contracts',
  pullBranches: ['add-example-1'],
  ledgerBranch: 'contracts-ledger',
  teams: [],
};
const GATE = { checks: ['contracts/check'], approvals: 1 };
const RULESET = { ...GATE, asRuleset: true };
const BOT = 'registry-bot';

const onBase = (...rules: Rule[]) => ({ rulesets: [{ rules }] });
const onAll = (...rules: Rule[]) => ({ rulesets: [{ branches: ['~ALL'], rules }] });
const onPush = (...rules: Rule[]) => ({ rulesets: [{ target: 'push' as const, rules }] });
const names = (pattern: string): Rule => ({
  type: 'branch_name_pattern',
  parameters: { operator: 'regex', pattern },
});
const messages: Rule = {
  type: 'commit_message_pattern',
  parameters: { operator: 'starts_with', pattern: 'chore:' },
};
const methods = (...allowed: ('merge' | 'squash')[]): Rule => ({
  type: 'pull_request',
  parameters: { required_approving_review_count: 1, allowed_merge_methods: allowed },
});
const wideFolder = Object.fromEntries(
  Array.from({ length: 3001 }, (_, n) => [`contracts/${n}`, 'a']),
);

type SetUp = GitHubOptions & { env?: Record<string, string>; usage?: Partial<RepositoryUsage> };

/** The lines that are not ok, on a repository that is otherwise as the manual advises. */
async function problemsOf({ env, usage, ...options }: SetUp): Promise<string[]> {
  const github = await startGitHub({ protection: RULESET, ...options });
  // A version with no end in sight, so that the date of the test makes no difference.
  const host = gitHubHostFor({ ...github.env, GITHUB_API_VERSION: '2026-03-10', ...env });
  const diagnoses = await host.diagnose({ ...USAGE, ...usage });
  await github.stop();
  expect(github.writes().filter(({ status = 0 }) => status < 400)).toEqual([]);
  expect(JSON.stringify(diagnoses)).not.toContain('a-secret');
  return diagnoses
    .filter(({ status }) => status !== 'ok')
    .map(({ status, part, detail, advice }) => `${status} ${part}: ${detail} ${advice ?? ''}`);
}

describe('the diagnosis of a GitHub repository', () => {
  it.each<[string, SetUp]>([
    ['a ruleset', {}],
    [
      'classic protection that it may read',
      { protection: GATE, app: true, permissions: { administration: 'read' } },
    ],
    ['Enterprise Server', { enterprise: true }],
    ['signed commits with an App', { app: true, ...onAll({ type: 'required_signatures' }) }],
    [
      'a status tied to its own App',
      { app: true, protection: { ...RULESET, checksFromApp: 4242 } },
    ],
    [
      'patterns that the prefixes meet',
      {
        ...onAll(names('(?i)\\A(main|BOT/.*)\\z'), messages),
        env: { GITHUB_COMMIT_PREFIX: 'chore:' },
        usage: { pullBranches: ['bot/add-example-1'], ledgerBranch: 'bot/contracts-ledger' },
      },
    ],
    [
      'rules that it may bypass',
      {
        rulesets: [
          { branches: ['~ALL'], exclude: ['main'], bypass: [BOT], rules: [{ type: 'creation' }] },
          {
            target: 'push',
            bypass: [BOT],
            rules: [{ type: 'max_file_size', parameters: { max_file_size: 1 } }],
          },
        ],
      },
    ],
    [
      'push rules for other files',
      onPush({
        type: 'file_path_restriction',
        parameters: { restricted_file_paths: ['.github/**/*'] },
      }),
    ],
    ['a team that it can see', { teams: ['platform'], usage: { teams: ['acme/platform'] } }],
    ['no right to read teams, where no policy names one', { permissions: { members: 'none' } }],
  ])('finds nothing wrong with %s', async (_name, setUp) => {
    expect(await problemsOf(setUp)).toEqual([]);
  });

  it.each<[string, SetUp, ...RegExp[]]>([
    [
      'a wrong token',
      { env: { GITHUB_TOKEN: 'a-secret' } },
      /^failed GitHub token.*Renew GITHUB_TOKEN/,
    ],
    ['a wrong name', { env: { GITHUB_REPO: 'other' } }, /^failed Repository.*Check GITHUB_OWNER/],
    [
      'a moved repository',
      { formerName: 'old/name', env: { GITHUB_OWNER: 'old', GITHUB_REPO: 'name' } },
      /^failed Repository.*GITHUB_OWNER=acme and GITHUB_REPO=contracts.*HOST=127.0.0.1\/acme\/contracts/,
    ],
    [
      'a missing base',
      { env: { GITHUB_BASE_BRANCH: 'absent' } },
      /^failed Base branch.*GITHUB_BASE_BRANCH/,
    ],
    ['a protected, empty repository', { empty: true }, /^warning Base branch.*README/],
    [
      'a read-only token',
      { permissions: { contents: 'read', pull_requests: 'read', statuses: 'read' } },
      /^failed Permissions.*Contents: read and write/,
      /^failed.*Pull requests: read/,
      /^failed.*Commit statuses: read/,
    ],
    [
      'an App without statuses',
      { app: true, permissions: { statuses: 'none' } },
      /^failed.*App.*Commit statuses: read/,
    ],
    [
      'an account that may only read',
      { collaborators: { [BOT]: 'read' } },
      /^failed Permissions.*role Write/,
    ],
    [
      'a team that it may not read',
      { app: true, permissions: { members: 'none' }, usage: { teams: ['acme/platform'] } },
      /^failed Team reviewers.*acme\/platform.*Members: read/,
    ],
    [
      'teams that policies may name',
      { permissions: { members: 'none' }, usage: { teams: undefined } },
      /^warning Team.*Members: read/,
    ],
    [
      'an unknown team',
      { usage: { teams: ['acme/nobody'] } },
      /^warning Team reviewers.*acme\/nobody/,
    ],
    [
      'an API version near its end',
      { sunset: new Date(Date.now() + 1e9), env: { GITHUB_API_VERSION: '2022-11-28' } },
      /^warning API version.*GITHUB_API_VERSION/,
    ],
    [
      'an API version past its end',
      { sunset: new Date(0), env: { GITHUB_API_VERSION: '2022-11-28' } },
      /^failed.*410.*GITHUB_API_VERSION/,
    ],
    ['a wide folder', { files: wideFolder }, /^warning Folder size.*3001.*CONTRACTS_LAYOUT=tree/],
    [
      'a limit on size',
      onPush({ type: 'max_file_size', parameters: { max_file_size: 1 } }),
      /^warning Push rules.*over 1 MB/,
    ],
    [
      'a limit on paths',
      onPush({ type: 'max_file_path_length', parameters: { max_file_path_length: 60 } }),
      /^warning Push rules.*over 60/,
    ],
    [
      'a refused extension',
      onPush({
        type: 'file_extension_restriction',
        parameters: { restricted_file_extensions: ['*.proto'] },
      }),
      /^failed Push rules.*example_1.proto\./,
    ],
    [
      'a refused folder',
      onPush({
        type: 'file_path_restriction',
        parameters: { restricted_file_paths: ['contracts/**/*'] },
      }),
      /^failed Push rules/,
    ],
    [
      'a pattern for branches',
      onAll(names('^feature/')),
      /^failed PR branches.*\^feature\/.*GITHUB_BRANCH_PREFIX/,
      /^failed Ledger branch.*CONTRACTS_LEDGER_BRANCH/,
    ],
    [
      'a pattern that it cannot read',
      { ...onAll(names('[[:alpha:]]')), usage: { ledgerBranch: undefined } },
      /^warning PR branches.*Check that/,
    ],
    [
      'a pattern for messages',
      onBase(messages),
      /^failed Merging.*start with "chore:".*GITHUB_COMMIT_PREFIX/,
    ],
    [
      'a pattern for addresses',
      onBase({
        type: 'commit_author_email_pattern',
        parameters: { operator: 'ends_with', pattern: '@acme.example' },
      }),
      /^warning Merging.*Email/,
    ],
    [
      'pull requests required everywhere',
      onAll(methods('merge')),
      /^warning PR branches.*pull_request/,
      /^failed Ledger branch.*pull_request/,
    ],
    [
      'restricted creation',
      onAll({ type: 'creation' }),
      /^failed PR branches.*creation/,
      /^failed Ledger branch.*creation/,
    ],
    ['restricted deletion', onAll({ type: 'deletion' }), /^warning PR branches.*pile up/],
    [
      'signed commits with a token',
      onBase({ type: 'required_signatures' }),
      /^failed Merging.*Use a GitHub App/,
    ],
    [
      'signed commits that only a squash can merge',
      { app: true, ...onBase({ type: 'required_signatures' }, methods('squash')) },
      /^warning Merging.*GITHUB_AUTO_MERGE/,
    ],
    [
      'no way to merge',
      onBase({ type: 'required_linear_history' }, methods('merge')),
      /^failed Merging: No merge method/,
    ],
    [
      'a merge queue without a webhook',
      { protection: { ...RULESET, mergeQueue: true } },
      /^warning Merging.*Merge groups/,
    ],
    [
      'a status tied to another App',
      { app: true, protection: { ...RULESET, checksFromApp: 15368 } },
      /^failed Merging.*15368.*any source/,
    ],
    [
      'the same under protection that it may not read',
      { protection: { ...GATE, checksFromApp: 15368 } },
      /^failed Merging.*15368/,
      /^warning Branch protection/,
    ],
    [
      'no protection',
      { protection: undefined },
      /^warning Branch protection.*not require an approval or the status/,
    ],
    [
      'protection that answers 404 to all but administrators',
      { protection: GATE, classicToken: true },
      /^warning Branch protection: main requires contracts\/check\. .*may not read/,
    ],
  ])('reports %s, and what to change', async (_name, setUp, ...lines) => {
    expect(await problemsOf(setUp)).toEqual(lines.map((line) => expect.stringMatching(line)));
  });

  it('fails nothing on a server that lacks most of these routes', async () => {
    const emulator = await startEmulator();
    const diagnoses = await gitHubHostFor(emulator.env).diagnose(USAGE);
    expect(await emulator.files()).toEqual({ 'README.md': expect.any(String) });
    await emulator.stop();
    expect(diagnoses.filter(({ status }) => status === 'failed')).toEqual([]);
    expect(diagnoses.at(-1)?.part).toBe('Branch protection');
  });
});
