import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { removeFolder, temporaryFolder } from '../../../../test/support/folders.js';
import { draftOf, REVIEWER } from '../testing/fixtures.js';
import { LocalHost } from './local-host.js';

describe('LocalHost', () => {
  const variables = { ...process.env };
  let folder: string;
  let directory: string;
  let host: LocalHost;

  const git = (...args: string[]) =>
    execFileSync('git', ['--git-dir', directory, ...args], { env: variables })
      .toString()
      .trim();

  beforeEach(() => {
    folder = temporaryFolder('local-review');
    directory = join(folder, 'repository.git');
    host = new LocalHost(directory);
  });
  afterEach(() => {
    process.env = { ...variables };
    removeFolder(folder);
  });

  it('makes a real merge commit for each of several proposals merged at once', async () => {
    const names = ['a', 'b', 'c'];
    const pulls = await Promise.all(names.map((n) => host.ensurePull(draftOf(n, { [n]: n }))));
    await Promise.all(pulls.map((pull) => host.ensureMerged(pull, { id: null, name: 'Ada <\n' })));

    expect(git('log', '--merges', '--format=%an', 'main')).toBe('Ada\nAda\nAda');
    expect(git('ls-tree', '--name-only', 'main')).toBe('README.md\na\nb\nc');
    expect(git('for-each-ref', '--format=%(refname:short)')).toBe('a\nb\nc\nmain');
    expect(git('fsck', '--strict', '--no-dangling')).toBe('');
  });

  it("ignores the user's configuration, hooks and variables", async () => {
    const hooks = join(directory, 'hooks');
    mkdirSync(hooks, { recursive: true });
    writeFileSync(join(hooks, 'reference-transaction'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
    writeFileSync(join(folder, '.gitconfig'), '[not even valid');
    Object.assign(process.env, { HOME: folder, GIT_OBJECT_DIRECTORY: join(folder, 'absent') });

    await host.ensureMerged(await host.ensurePull(draftOf('a', { a: 'text' })), REVIEWER);
    expect(git('show', 'main:a')).toBe('text');
  });

  it('finishes a merge that a crash stopped just before the branch moved', async () => {
    const pull = await host.ensurePull(draftOf('a', { a: 'text' }));
    writeFileSync(join(directory, 'refs/heads/main.lock'), '');
    await expect(host.ensureMerged(pull, REVIEWER)).rejects.toThrow('main.lock');

    const restarted = new LocalHost(directory);
    expect(await restarted.findPull(pull)).toMatchObject({ state: 'open' });
    await restarted.ensureMerged(pull, REVIEWER);
    expect(await restarted.findPull(pull)).toMatchObject({ landed: git('rev-parse', 'main') });
  });

  it('says so when Git is not installed', async () => {
    process.env.PATH = folder;
    expect(await host.diagnose()).toMatchObject([
      { status: 'failed', detail: expect.stringContaining('Install it') },
    ]);
  });
});
