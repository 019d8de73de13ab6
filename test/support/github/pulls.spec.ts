import { describe, expect, it } from '@jest/globals';
import { useStandIns, verdict } from './testing/fixture.js';

const start = useStandIns();
const numbers = ({ body }) => body.map(({ number }) => number);

describe("the stand-in's pull requests", () => {
  it('refuses what GitHub refuses', async () => {
    const { github, send, propose } = await start();
    await propose('a');
    const sha = github.push('b', { b: 'b' });
    const open = (change) => ['POST /pulls', { title: 'b', head: 'b', base: 'main', ...change }];
    const ask = (login) => ['POST /pulls/1/requested_reviewers', { reviewers: [login] }];
    const cases = [
      [...open({ head: 'a' }), '422 A pull request already exists for acme:a.'],
      [...open({ head: 'main', base: 'b' }), '422 No commits between b and main'],
      [...open({ head: 'none' }), '422 head'],
      [...open({ base: 'none' }), '422 base'],
      [...open({ title: 'x'.repeat(257) }), '422 title is too long'],
      [...open({ body: 'x'.repeat(65_537) }), '422 body is too long'],
      [...open({ body: 'x'.repeat(65_536) }), '201'],
      [`POST /statuses/${sha}`, { state: 'success', description: 'x'.repeat(141) }, 'too long'],
      ['POST /pulls/1/reviews', { event: 'APPROVE' }, 'Can not approve your own pull request'],
      [...ask('stranger'), '422 Reviews may only be requested from collaborators'],
      [...ask('registry-bot'), '422 Review cannot be requested from pull request author'],
      [...ask('reviewer'), '201'],
      ['PUT /pulls/1/merge', { sha }, '409 Head branch was modified'],
    ];
    for (const [line, body, expected] of cases) {
      expect(`${line}: ${verdict(await send(line, body))}`).toContain(expected);
    }
    expect(github.pulls().map(({ state }) => state)).toEqual(['open', 'open']);
  });

  it.each([
    ['merge', 2, 6],
    ['squash', 1, 4],
    ['rebase', 1, 5],
  ])('keeps both sides in a %s, and refuses a conflict', async (method, parents, commits) => {
    const { github, send, propose } = await start({ files: { old: 'old' } });
    const first = await propose('first', { a: 'a' });
    const second = await propose('second', { b: 'b', old: null });
    const rival = await propose('rival', { a: 'other' });
    github.edit(second, { b: 'edited' });
    github.merge(first);
    const sha = github.merge(second, { method });

    expect(github.files()).toEqual({ a: 'a', b: 'edited' });
    expect(github.commits()[0].parents).toHaveLength(parents);
    expect(github.commits()).toHaveLength(commits);
    expect((await send('GET /pulls/2')).body).toMatchObject({
      merged: true,
      merge_commit_sha: sha,
    });
    expect((await send('GET /pulls/2/files')).body.map((f) => f.filename)).toEqual(['b', 'old']);
    expect((await send('GET /pulls/2/commits')).body).toHaveLength(2);
    expect((await send('GET /issues/2/events')).body).toMatchObject([
      { event: 'merged', commit_id: sha },
      { event: 'closed' },
    ]);
    expect((await send('GET /pulls/3')).body.mergeable).toBe(false);
    expect(() => github.merge(rival, { method })).toThrow('not mergeable');
  });

  it('gives a trial merge while open, and none in the newer API', async () => {
    const { github, send, propose } = await start();
    await propose('a');
    const [listed] = (await send('GET /pulls')).body;
    expect(listed).not.toHaveProperty('merged');
    expect(github.readFile('a.proto', listed.merge_commit_sha)).toBe('a');
    const newer = await send('GET /pulls/1', undefined, { 'x-github-api-version': '2026-03-10' });
    expect(newer.body).not.toHaveProperty('merge_commit_sha');
  });

  it('reopens only while the branch still holds the same commits', async () => {
    const { github, send, propose } = await start();
    for (const branch of ['kept', 'deleted', 'forced', 'merged']) await propose(branch);
    github.close(1);
    github.deleteBranch('deleted');
    github.close(3);
    github.push('forced', { other: 'other' }, { from: 'main' });
    github.merge(4);
    const reopen = async (number) =>
      verdict(await send(`PATCH /pulls/${number}`, { state: 'open' }));
    expect(await reopen(1)).toBe('200');
    expect(await reopen(2)).toMatch(/^422 state cannot be changed.*deleted/);
    expect(await reopen(3)).toMatch(/^422 state cannot be changed.*force-pushed/);
    expect(await reopen(4)).toMatch(/^422 state cannot be changed.*merged/);
  });

  it('counts a head that was pushed to the base as merged', async () => {
    const { github, propose } = await start();
    await propose('a');
    github.push('main', {}, { from: 'a' });
    expect(github.pull(1).state).toBe('merged');
  });

  it('filters and pages lists', async () => {
    const { github, send, propose } = await start();
    for (const branch of ['a', 'b', 'c']) await propose(branch);
    github.openFromFork('a', { a: 'fork' });
    github.close(2);
    github.retarget(3, 'release');
    expect(numbers(await send('GET /pulls?head=acme:a'))).toEqual([1]);
    expect(numbers(await send('GET /pulls?head=a'))).toEqual([4, 3, 1]);
    expect(numbers(await send('GET /pulls?base=release'))).toEqual([3]);
    expect((await send('GET /pulls/4')).body.head.repo.full_name).toBe('outsider/contracts');
    const first = await send('GET /pulls?state=all&per_page=3');
    const [, next] = /contracts([^>]+)>; rel="next"/.exec(first.headers.get('link'));
    const last = await send(`GET ${next}`);
    expect([numbers(first), numbers(last)]).toEqual([[4, 3, 2], [1]]);
    expect(last.headers.get('link')).not.toContain('next');
  });

  it('merges into a protected branch only with its check and an approval that counts', async () => {
    const protection = { checks: ['check'], approvals: 1 };
    const { github, send, propose } = await start({ protection });
    await propose('a');
    const merge = async () => verdict(await send('PUT /pulls/1/merge', {}));
    expect(await merge()).toMatch(/^405 Required status check "check"/);
    await send(`POST /statuses/${github.pull(1).headSha}`, { state: 'success', context: 'check' });
    expect((await send('GET /commits/a/status')).body.state).toBe('success');
    github.approve(1, { by: 'visitor' });
    github.approve(1);
    github.dismiss(1);
    const reviews = (await send('GET /pulls/1/reviews')).body;
    expect(reviews).toMatchObject([{ state: 'APPROVED' }, { state: 'DISMISSED' }]);
    expect(await merge()).toMatch(/^405 At least 1 approving review/);
    github.approve(1);
    expect(await merge()).toMatch(/^200/);
  });

  it('says who closed one, and what each person may do', async () => {
    const { github, send, propose } = await start({ collaborators: { keeper: 'maintain' } });
    github.close(await propose('a'), { by: 'keeper' });
    expect((await send('GET /issues/1/events')).body[0].actor.login).toBe('keeper');
    const rightsOf = async (login) => (await send(`GET /collaborators/${login}/permission`)).body;
    expect(await rightsOf('keeper')).toMatchObject({ permission: 'write', role_name: 'maintain' });
    expect(await rightsOf('stranger')).toMatchObject({ permission: 'none' });
  });

  it('keeps comments', async () => {
    const { github, send, propose } = await start();
    await propose('a');
    const { id } = (await send('POST /issues/1/comments', { body: 'first' })).body;
    await send(`PATCH /issues/comments/${id}`, { body: 'second' });
    expect((await send('GET /issues/1/comments')).body).toMatchObject([{ id, body: 'second' }]);
    expect(github.pull(1).comments).toEqual(['second']);
  });
});

it('joins two edits of one file, unless their lines conflict', async () => {
  const { github } = await start({ files: { a: '1\n2\n3\n4\n5\n' } });
  const edits = ['one\n2\n3\n4\n5\n', '1\n2\n3\n4\nfive\n', 'uno\n2\n3\n4\n5\n'];
  const [first, second, third] = edits.map((a, n) => github.openPull(`edit-${n}`, { a }));
  github.merge(first);
  github.merge(second);
  expect(github.readFile('a')).toBe('one\n2\n3\n4\nfive\n');
  expect(() => github.merge(third)).toThrow('not mergeable');
});
