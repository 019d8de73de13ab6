import { describe, expect, it } from '@jest/globals';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { isValidBranchName } from './git/ref-names.js';
import { useStandIns, verdict } from './testing/fixture.js';

const start = useStandIns();
const file = (path, content) => ({ path, mode: '100644', type: 'blob', content });
const removal = (path) => ({ path, mode: '100644', type: 'blob', sha: null });

describe('the stand-in, beside real Git', () => {
  it('gives a commit the same id', async () => {
    const names = ['a/b/c', 'a.b', 'a0', 'a-', 'Z', 'é', '😀', 'ｚ'];
    const { github } = await start({
      files: Object.fromEntries(names.map((n) => [n, `${n}\r\n`])),
    });
    const [{ sha, author, message }] = github.commits();
    const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: '1' };
    for (const [key, value] of Object.entries(author)) {
      env[`GIT_AUTHOR_${key.toUpperCase()}`] = env[`GIT_COMMITTER_${key.toUpperCase()}`] = value;
    }
    const cwd = mkdtempSync(join(tmpdir(), 'stand-in-'));
    const git = (args, input = '') => String(execFileSync('git', args, { cwd, env, input })).trim();
    try {
      github.checkOut('main', cwd);
      git(['init', '--initial-branch=main']);
      git(['add', '.']);
      expect(git(['commit-tree', git(['write-tree'])], message)).toBe(sha);
    } finally {
      rmSync(cwd, { recursive: true });
    }
  });

  it('accepts the same branch names', () => {
    const names = ['a/b', 'é', 'a b', 'a..b', 'a@{b', 'a@b', 'a//b', 'a.', 'a/', '.a', 'a/.b'];
    names.push(
      'a./b',
      'a.lock',
      'a.lock/b',
      'a.locks',
      ...[...'~^:?*[]\\\t%#'].map((c) => `a${c}b`),
    );
    const gitAccepts = (name) =>
      !spawnSync('git', ['check-ref-format', `refs/heads/${name}`]).status;
    expect(names.filter(isValidBranchName)).toEqual(names.filter(gitAccepts));
  });
});

describe("the stand-in's Git data", () => {
  it('builds a commit from a blob and a tree, and keeps only what the base tree has', async () => {
    const { github, send } = await start({ files: { 'old/a': 'a', keep: 'k' } });
    const { sha: parent, commit } = (await send('GET /commits/main')).body;
    const blob = (await send('POST /git/blobs', { content: 'Yg==', encoding: 'base64' })).body.sha;
    const tree = [removal('old/a'), { ...removal('new/b'), sha: blob }];
    const made = await send('POST /git/trees', { base_tree: commit.tree.sha, tree });
    const request = { message: 'Move', tree: made.body.sha, parents: [parent] };
    const { sha } = (await send('POST /git/commits', request)).body;
    await send('POST /git/refs', { ref: 'refs/heads/x/y', sha });

    expect(github.files('x/y')).toEqual({ keep: 'k', 'new/b': 'b' });
    expect((await send('GET /git/ref/heads%2Fx%2Fy')).body.object.sha).toBe(sha);
    expect((await send(`GET /git/blobs/${blob}`)).body.content).toBe('Yg==\n');
    const listing = (await send('GET /git/trees/x/y?recursive=0')).body.tree;
    expect(listing.map(({ path }) => path)).toEqual(['keep', 'new', 'new/b']);
    const baseless = await send('POST /git/trees', { tree: [file('c', 'c')] });
    expect(baseless.body.tree.map(({ path }) => path)).toEqual(['c']);
  });

  it('refuses trees and refs as GitHub does', async () => {
    const { github, send } = await start({ protection: {} });
    const [{ sha: first }] = github.commits();
    const sha = github.push('a', { a: 'a' });
    const create = (name) => ['POST /git/refs', { ref: `refs/heads/${name}`, sha }];
    const cases = [
      [...create('a'), '422 Reference already exists'],
      [...create('a/b'), '422 Reference update failed'],
      [...create('x'.repeat(244)), '201'],
      [...create('x'.repeat(245)), 'not a valid ref name'],
      ['GET /git/ref/heads/none', undefined, '404'],
      ['PATCH /git/refs/heads/none', { sha }, '422 Reference does not exist'],
      ['DELETE /git/refs/heads/none', undefined, '422 Reference does not exist'],
      ['PATCH /git/refs/heads/a', { sha: first }, '422 Update is not a fast forward'],
      ['PATCH /git/refs/heads/a', { sha: first, force: true }, '200'],
      ['PATCH /git/refs/heads/main', { sha }, '422 Changes must be made through a pull request'],
      ['POST /git/trees', { tree: [] }, '422 Invalid tree info'],
      ['POST /git/trees', { tree: [removal('none')] }, '422 GitRPC::BadObjectState'],
      ['POST /git/trees', { tree: [file('../a', '')] }, '422 path contains a malformed'],
    ];
    for (const [line, body, expected] of cases) {
      expect(`${line}: ${verdict(await send(line, body))}`).toContain(expected);
    }
  });

  it('takes only a file as the first write to an empty repository', async () => {
    const { github, send } = await start({ empty: true });
    const empty = '409 Git Repository is empty.';
    expect(verdict(await send('GET /commits/main'))).toBe(empty);
    expect(verdict(await send('POST /git/trees', { tree: [file('a', 'a')] }))).toBe(empty);

    const write = { message: 'Begin', content: 'YQ==' };
    const first = await send('PUT /contents/d/a', write);
    expect(github.files()).toEqual({ 'd/a': 'a' });
    expect((await send('PUT /contents/d/a', write)).status).toBe(422);
    expect((await send('PUT /contents/d/a', { ...write, sha: 'f'.repeat(40) })).status).toBe(409);
    await send('DELETE /contents/d/a', { message: 'End', sha: first.body.content.sha });
    expect(github.files()).toEqual({});
  });

  it('cuts large files and folders short', async () => {
    const big = 'x'.repeat(2 ** 20 + 1);
    const many = Array.from({ length: 1001 }, (_, n) => [`many/${n}`, '']);
    const { send } = await start({ files: { big, ...Object.fromEntries(many) } });
    expect((await send('GET /contents/big')).body).toMatchObject({ encoding: 'none', content: '' });
    const raw = await send('GET /contents/big', undefined, {
      accept: 'application/vnd.github.raw',
    });
    expect(raw.text).toHaveLength(big.length);
    expect((await send('GET /contents/many')).body).toHaveLength(1000);
  });

  it('compares from the common ancestor, and sees renames', async () => {
    const { github, send } = await start({ files: { a: 'a\n', b: 'b\n' } });
    github.push('topic', { a: null, c: 'a\n', b: 'B\n' });
    github.push('main', { d: 'd\n' });
    expect((await send('GET /compare/main...topic')).body).toMatchObject({
      status: 'diverged',
      files: [
        { filename: 'b', status: 'modified', additions: 1, deletions: 1 },
        { filename: 'c', status: 'renamed', previous_filename: 'a' },
      ],
    });
    expect((await send('GET /commits?path=d')).body).toHaveLength(1);
  });
});
