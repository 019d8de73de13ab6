import { describe, expect, it } from '@jest/globals';
import { Environment } from './environment.js';
import { readBranchPrefix, readGitHub } from './github.js';

const environment = (variables: Record<string, string>) =>
  new Environment({
    GITHUB_OWNER: 'acme',
    GITHUB_REPO: 'contracts',
    GITHUB_TOKEN: 't',
    ...variables,
  });

describe("GitHub's settings", () => {
  it.each([
    ['https://api.github.com', 80, 500],
    ['https://api.acme.ghe.com', 80, 500],
    ['https://github.example.com/api/v3', 0, 0],
  ])('limit writes to %s to %i a minute and %i an hour', (url, writesPerMinute, writesPerHour) => {
    expect(readGitHub(environment({ GITHUB_API_URL: url }))).toMatchObject({
      writesPerMinute,
      writesPerHour,
    });
  });

  it.each(['feature/', 'JIRA-1-', 'bots/contracts/', 'x'])(
    'take the branch prefix %s',
    (prefix) => {
      expect(readBranchPrefix(environment({ GITHUB_BRANCH_PREFIX: prefix }))).toBe(prefix);
    },
  );

  it.each(['/a', 'a//', '-a', 'a b/', 'a.lock/', '../', 'a'.repeat(65)])(
    'refuse the branch prefix %s',
    (prefix) => {
      expect(() => readBranchPrefix(environment({ GITHUB_BRANCH_PREFIX: prefix }))).toThrow(
        'GITHUB_BRANCH_PREFIX',
      );
    },
  );

  it.each([
    ['GITHUB_COMMIT_PREFIX', 'one\nContracts-Proposal: two'],
    ['GITHUB_API_VERSION', 'latest'],
    ['GITHUB_WRITES_PER_HOUR', '-1'],
  ])('refuse a bad %s', (name, value) => {
    expect(() => readGitHub(environment({ [name]: value }))).toThrow(name);
  });
});
