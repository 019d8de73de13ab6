import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { Environment } from './environment.js';
import { readReviewSettings } from './review.js';
import type { ServerRole } from './settings.js';

const GITHUB = { GITHUB_OWNER: 'acme', GITHUB_REPO: 'contracts', GITHUB_TOKEN: 'secret' };

const read = (variables: Record<string, string>, role: ServerRole = 'serve') =>
  readReviewSettings(new Environment(variables), role);

describe('review settings', () => {
  it('chooses GitHub by owner and repository, never by a stray token', () => {
    expect(read({ GITHUB_TOKEN: 'stray' })).toMatchObject({ host: 'local', github: undefined });
    expect(read(GITHUB)).toMatchObject({ host: 'github', folder: 'contracts', pollSeconds: 30 });
  });

  it('never gives the separate apps local review, and asks only the reader for a token', () => {
    expect(read({}, 'api')).toMatchObject({ host: 'github', github: undefined });
    expect(() => read({}, 'reader')).toThrow('GITHUB_OWNER');
  });

  it('keeps a ledger unless that is turned off', () => {
    expect(read({}).ledger).toEqual({ branch: 'contracts-ledger', batchSeconds: 30 });
    expect(read({ CONTRACTS_LEDGER: 'off' }).ledger).toBeUndefined();
  });

  it('paces writes on github.com alone', () => {
    const enterprise = read({ ...GITHUB, GITHUB_API_URL: 'https://git.example.com/api/v3/' });
    expect(read(GITHUB).github?.writeIntervalMs).toBe(1000);
    expect(enterprise.github).toMatchObject({
      apiUrl: 'https://git.example.com/api/v3',
      writeIntervalMs: 0,
    });
  });

  it.each([
    ['/a//b/', 'a/b'],
    ['.', ''],
    ['/home/runner/work/_temp/_runner_file_commands/add_path_1', 'contracts'],
  ])('reads GITHUB_PATH=%s as "%s"', (GITHUB_PATH, folder) => {
    expect(read({ GITHUB_PATH }).folder).toBe(folder);
  });

  it("takes an App's key on one line", () => {
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
    const pem = (type: 'pkcs1' | 'pkcs8') => String(privateKey.export({ type, format: 'pem' }));
    const app = {
      GITHUB_APP_ID: '7',
      GITHUB_APP_PRIVATE_KEY: pem('pkcs1').replaceAll('\n', '\\n'),
    };
    expect(read({ ...GITHUB, ...app }).github?.credentials).toMatchObject({
      appId: '7',
      privateKey: pem('pkcs8'),
    });
  });

  it.each([
    ['GITHUB_REPO', { GITHUB_REPO: '' }],
    ['GITHUB_REPO', { GITHUB_REPO: 'acme/contracts' }],
    ['GITHUB_TOKEN', { GITHUB_TOKEN: '' }],
    ['GITHUB_TOKEN', { GITHUB_TOKEN: 'secret\nmore' }],
    ['CONTRACTS_LEDGER_BRANCH', { CONTRACTS_LEDGER_BRANCH: 'a..b' }],
    ['CONTRACTS_LEDGER_BRANCH', { CONTRACTS_LEDGER_BRANCH: 'trunk', GITHUB_BASE_BRANCH: 'trunk' }],
    ['GITHUB_PATH', { GITHUB_PATH: 'a/../..' }],
    ['CONTRACTS_LAYOUT', { CONTRACTS_LAYOUT: 'flat' }],
    ['CONTRACTS_PUBLIC_URL', { CONTRACTS_PUBLIC_URL: 'https://ada:secret@example.com' }],
    ['GITHUB_API_URL', { GITHUB_API_URL: 'https://me:secret@example.com' }],
    ['GITHUB_APP_PRIVATE_KEY', { GITHUB_APP_ID: '7', GITHUB_APP_PRIVATE_KEY: '-----secret' }],
  ])('names %s, and no value, given %j', (setting, variables) => {
    expect(() => read({ ...GITHUB, ...variables })).toThrow(new RegExp(`^${setting} (?!.*secret)`));
  });
});
