import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { removeFolder, temporaryFolder } from '../../../test/support/folders.js';
import { startEmulator, startGitHub } from '../../../test/support/github/index.js';
import { ensureBranchRemoved } from './branches.js';
import type { ReviewHost } from './host.js';
import { LocalHost } from './local/local-host.js';
import { blobIdOf } from './layout/index.js';
import { draftOf, gitHubHostFor, REVIEWER } from './testing/fixtures.js';

const onServer = (start: typeof startEmulator) => async () => {
  const server = await start();
  return { host: gitHubHostFor(server.env), stop: () => server.stop() };
};

async function onDisk() {
  const folder = temporaryFolder('review');
  return { host: new LocalHost(folder), stop: async () => removeFolder(folder) };
}

describe.each([
  ['local Git', onDisk],
  ['the strict GitHub stand-in', onServer(startGitHub)],
  ['the GitHub emulator', onServer(startEmulator)],
])('a review host on %s', (_name, start) => {
  let host: ReviewHost;
  let stop: () => Promise<void>;
  beforeAll(async () => void ({ host, stop } = await start()));
  afterAll(() => stop());

  const baseFiles = async (folder: string) =>
    host.repository.files((await host.repository.base()).commit, folder);

  async function land(branch: string, files: Record<string, string | null>) {
    await host.ensureMerged(await host.ensurePull(draftOf(branch, files)), REVIEWER);
  }

  it('opens, merges and cleans up once, though each step is run twice', async () => {
    const text = 'message Café {}\r\n';
    const draft = draftOf('add-a+b=2F==1-1', { 'one/a+b=2F==1_1.proto': text });
    expect(await host.findPull(draft)).toBeNull();
    const pull = await host.ensurePull(draft);
    expect(pull).toMatchObject({ state: 'open', branch: draft.branch, onBase: true, landed: null });
    expect(await host.ensurePull(draft)).toEqual(pull);
    expect((await baseFiles('one')).size).toBe(0);

    await host.ensureMerged(pull, REVIEWER);
    await host.ensureMerged(pull, REVIEWER);
    const { commit } = await host.repository.base();
    expect(await host.ensurePull(draft)).toMatchObject({ state: 'merged', landed: commit });
    expect([...(await baseFiles('one'))]).toEqual([['one/a+b=2F==1_1.proto', blobIdOf(text)]]);
    expect(await host.repository.blobs([blobIdOf(text)])).toEqual([Buffer.from(text)]);

    await ensureBranchRemoved(host.repository, pull);
    await ensureBranchRemoved(host.repository, pull);
    expect(await host.repository.tip(draft.branch)).toBeNull();
  });

  it('removes a file, and still opens a pull request when it is already gone', async () => {
    await land('add-two', { 'two/a': 'a', 'two/b': 'b' });
    await land('delete-two', { 'two/a': null });
    await land('delete-two-again', { 'two/a': null });
    expect([...(await baseFiles('two')).keys()]).toEqual(['two/b']);
  });

  it('gives a branch name that comes round a new pull request, and keeps its branch', async () => {
    const first = await host.ensurePull(draftOf('again', { 'three/a': 'first' }));
    await host.ensureClosed(first);
    const second = await host.ensurePull(draftOf('again', { 'three/a': 'second' }));
    expect(second.number).not.toBe(first.number);
    expect(await host.findPull(first)).toMatchObject({ number: first.number, state: 'closed' });
    expect((await host.pulls()).filter(({ branch }) => branch === 'again')).toEqual(
      [first, second].map(({ key, branch, number }) => ({ key, branch, number })),
    );
    await ensureBranchRemoved(host.repository, first);
    expect(await host.repository.tip('again')).toBe(second.head);
  });

  it("does not overwrite someone else's branch", async () => {
    const { commit: parent } = await host.repository.base();
    const edits = [{ path: 'notes', text: 'Mine' }];
    const theirs = await host.repository.commit({ parent, message: 'Mine', edits });
    await host.repository.advanceBranch('taken', theirs);
    await expect(host.ensurePull(draftOf('taken', { a: 'a' }))).rejects.toThrow('Rename or delete');
    expect(await host.repository.tip('taken')).toBe(theirs);
  });

  it('keeps a branch with a history of its own, which only moves forward', async () => {
    const { repository } = host;
    const commit = (parent: string | null, text: string) =>
      repository.commit({ parent, message: text, edits: [{ path: 'a/b "c"', text }] });
    const root = await commit(null, 'root');
    const [next, rival] = [await commit(root, 'next'), await commit(root, 'rival')];
    const moves = [];
    for (const tip of [root, next, next, rival])
      moves.push(await repository.advanceBranch('own', tip));
    expect(moves).toEqual([true, true, true, false]);
    expect([await repository.parent(next), await repository.parent(root)]).toEqual([root, null]);
    expect(await repository.branches()).toEqual(expect.arrayContaining(['main', 'own']));
    expect([...(await repository.files(next, ''))]).toEqual([['a/b "c"', blobIdOf('next')]]);
  });

  it('takes a thousand files in one pull request', async () => {
    const files = Array.from({ length: 1000 }, (_, index) => [`many/${index}`, `Text ${index}`]);
    await land('many', Object.fromEntries(files));
    expect(await baseFiles('many')).toEqual(new Map(files.map(([p, text]) => [p, blobIdOf(text)])));
  });
});
