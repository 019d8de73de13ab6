import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import {
  startEmulator,
  startGitHub,
  type TestGitHub,
} from '../../../../test/support/github/index.js';
import { draftOf, gitHubHostFor } from '../testing/fixtures.js';
import type { GitHubHost } from './github-host.js';

describe.each<[string, () => Promise<TestGitHub>]>([
  ['the strict stand-in', () => startGitHub({ app: true })],
  ['the emulator', startEmulator],
])("people's pull requests on %s", (_name, start) => {
  let github: TestGitHub;
  let host: GitHubHost;
  beforeAll(async () => {
    github = await start();
    host = gitHubHostFor(github.env);
  });
  afterAll(() => github.stop());

  const open = async (branch: string, files: Record<string, string | null>) =>
    (await host.site.readPull(await github.openPull(branch, files, { body: 'Why' })))!;

  it('reads one, and finds where it left the base', async () => {
    const { number, ...pull } = await open('mine', { 'c/a': 'a', other: 'o' });
    expect(pull).toMatchObject({ key: null, title: 'mine', body: 'Why', fromFork: false });
    expect((await host.site.openPulls()).map((hint) => hint.number)).toEqual([number]);

    await github.merge(await github.openPull('first', { 'c/first': 'f' }));
    const { commit: base } = await host.repository.base();
    expect(await host.repository.mergeBase(base, pull.head)).toBe(pull.baseCommit);
    expect(await host.site.readPull(999)).toBeNull();
  });

  it('keeps one comment current, across restarts', async () => {
    const pull = await open('summary', { a: 'a' });
    for (const text of ['First', 'Second', 'Second']) {
      await gitHubHostFor(github.env).site.ensureSummary(pull, text);
    }
    expect((await github.pull(pull.number)).comments).toEqual([expect.stringMatching(/^Second/)]);
  });

  it('puts each finding at its line once', async () => {
    const pull = await open('lines', { a: '1\n2\n3\n' });
    const [one, two] = [1, 2].map((line) => ({ path: 'a', line, text: `At ${line}` }));
    await host.site.ensureLineComments(pull, [one]);
    await gitHubHostFor(github.env).site.ensureLineComments(pull, [one, two]);
    expect((await github.pull(pull.number)).lineComments).toMatchObject([
      { path: 'a', line: 1, body: expect.stringContaining('At 1') },
      { path: 'a', line: 2, body: expect.stringContaining('At 2') },
    ]);
  });

  it('opens a pull request that changes no file, and moves it by a merge commit', async () => {
    const pull = await host.ensurePull(draftOf('empty', {}));
    await github.merge(await github.openPull('later', { later: 'l' }));
    const { repository } = host;
    const { commit: base } = await repository.base();
    const head = await repository.commit({
      parent: base,
      merges: pull.head,
      message: 'M',
      edits: [],
    });
    expect(await repository.advanceBranch('empty', head)).toBe(true);
    expect(await repository.mergeBase(head, pull.head)).toBe(pull.head);
    expect(await github.files(head)).toEqual(await github.files());
  });

  it('appends a commit only where the branch is at its parent', async () => {
    const { repository } = host;
    const draft = (parent: string, path: string) => ({
      parent,
      message: 'Title\n\nTrailer: 1\n',
      edits: [
        { path, text: 'é' },
        { path: 'old', text: null },
      ],
    });
    const root = await repository.commit({
      parent: null,
      message: 'R',
      edits: [{ path: 'old', text: '' }],
    });
    await repository.advanceBranch('log', root);
    const next = await repository.appendCommit('log', draft(root, 'a/b'));
    expect(await repository.appendCommit('log', draft(root, 'rival'))).toBeNull();
    expect(await repository.tip('log')).toBe(next);
    expect(await repository.message(next!)).toMatch(/^Title\n\nTrailer: 1$/m);
    expect(await github.files('log')).toEqual({ 'a/b': 'é' });
  });
});

describe('comments on the strict stand-in', () => {
  const lines = Array.from({ length: 20 }, (_, n) => `${n}\n`).join('');

  it('leaves a copied mark alone, and puts a line outside the diff on its file', async () => {
    const github = await startGitHub({ files: { a: lines } });
    const { site } = gitHubHostFor(github.env);
    const pull = (await site.readPull(github.openFromFork('fork', { a: `${lines}20\n` })))!;
    expect(pull).toMatchObject({ fromFork: true, author: 'outsider' });
    const copied = 'All is well <!-- contracts-registry summary -->';
    github.comment(pull.number, copied);
    await site.ensureSummary(pull, 'It breaks');
    await site.ensureLineComments(pull, [
      { path: 'a', line: 1, text: 'Far' },
      { path: 'a', line: 21, text: 'Near' },
    ]);
    expect(github.pull(pull.number)).toMatchObject({
      comments: [copied, expect.stringContaining('It breaks')],
      lineComments: [
        { line: undefined, body: expect.stringContaining('Line 1: Far') },
        { line: 21 },
      ],
    });
    await github.stop();
  });
});
