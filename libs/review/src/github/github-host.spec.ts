import { afterEach, describe, expect, it } from '@jest/globals';
import {
  startGitHub,
  type GitHub,
  type GitHubOptions,
} from '../../../../test/support/github/index.js';
import { waitFor } from '../../../../test/support/wait.js';
import { draftOf, gitHubHostFor, REVIEWER } from '../testing/fixtures.js';

describe('GitHubHost', () => {
  let github: GitHub;
  afterEach(() => github.stop());

  async function start(options: GitHubOptions = {}, env = {}) {
    github = await startGitHub(options);
    return gitHubHostFor({ ...github.env, ...env });
  }
  const draft = (branch = 'add-a-1') => draftOf(branch, { [`contracts/${branch}`]: branch });

  it.each<[string, GitHubOptions]>([
    ['as an App', { app: true }],
    ['on Enterprise Server', { enterprise: true }],
    ['in an empty repository', { empty: true }],
    ['on a default branch of another name', { baseBranch: 'release/one' }],
    ['when the merge commit is not in the answer', { hideMergeCommit: true }],
  ])('works %s', async (_name, options) => {
    const host = await start(options);
    const [pull] = await Promise.all([host.ensurePull(draft()), host.ensurePull(draft('other'))]);
    const landed = github.merge(pull.number);
    expect(await host.findPull(pull)).toMatchObject({ state: 'merged', onBase: true, landed });
  });

  it("fetches an App's token again once it is refused", async () => {
    const host = await start({ app: true });
    await host.repository.base();
    github.revokeTokens();
    await expect(host.repository.base()).rejects.toThrow('401');
    await expect(host.repository.base()).resolves.toMatchObject({ branch: 'main' });
  });

  it.each(['POST /git/trees', 'POST /git/commits', 'POST /git/refs', 'POST /pulls'])(
    'opens one pull request when the answer to %s is lost',
    async (route) => {
      const host = await start();
      const fault = github.inject({ kind: 'drop', route, after: true });
      const wanted = draft();
      await host.ensurePull(wanted).catch(() => host.ensurePull(wanted));
      expect([fault.hits, github.pulls().length]).toEqual([1, 1]);
    },
  );

  it('does not open again what lost its answer while another request met a rate limit', async () => {
    const host = await start();
    github.inject({ kind: 'hang', route: 'POST /pulls', after: true, seconds: 1 });
    const opening = host.ensurePull(draft()).catch((error) => error);
    const { number } = await waitFor(() => github.pulls()[0], 'the pull request');
    github.merge(number, { method: 'squash' });
    github.inject({ kind: 'secondary-limit', seconds: 2 });
    await host.repository.base();
    expect((await opening).message).toContain('504');
    expect(github.pulls()).toHaveLength(1);
  });

  it('gives way to a pull request of its key that was opened and merged behind its back', async () => {
    const host = await start();
    const wanted = draft();
    const confirm = async () => {
      const first = await gitHubHostFor(github.env).ensurePull(wanted);
      github.merge(first.number, { method: 'squash' });
    };
    const pull = await host.ensurePull({ ...wanted, confirm });
    expect(pull).toMatchObject({ number: 1, state: 'merged' });
    expect(github.pulls().map(({ state }) => state)).toEqual(['merged', 'closed']);
  });

  it('comments and merges once when those answers are lost', async () => {
    const host = await start();
    const pull = await host.ensurePull(draft());
    github.inject({ kind: 'error', route: 'POST /issues/{issue_number}/comments', after: true });
    github.inject({ kind: 'error', route: 'PUT /pulls/{pull_number}/merge', after: true });
    await expect(host.site.ensureComment(pull, 'Hello')).rejects.toThrow('502');
    await host.site.ensureComment(pull, 'Hello');
    await host.ensureMerged(pull, REVIEWER);
    expect(github.pull(pull.number)).toMatchObject({
      state: 'merged',
      comments: [expect.anything()],
    });
  });

  it.each(['primary-limit', 'secondary-limit'] as const)('waits out a short %s', async (kind) => {
    const host = await start();
    const fault = github.inject({ kind, route: 'POST /pulls' });
    await host.ensurePull(draft());
    expect(fault.hits).toBe(1);
    expect(github.requests.filter(({ tooSoon }) => tooSoon)).toEqual([]);
    expect(host.site.quota).toBeGreaterThan(0);
  });

  it('sends nothing during a long rate limit, and says how long it lasts', async () => {
    const host = await start();
    github.inject({ kind: 'secondary-limit', retryAfter: false, seconds: 60 });
    await expect(host.ensurePull(draft())).rejects.toThrow('rate limit');
    const { facts } = await host.ensurePull(draft()).catch((error) => error);
    expect(facts.retryAfterMs).toBeGreaterThan(30_000);
    expect(github.requests).toHaveLength(1);
  });

  it('spaces its writes', async () => {
    const host = await start({}, { GITHUB_WRITE_INTERVAL_MS: '150' });
    const began = performance.now();
    await host.ensurePull(draft());
    expect(performance.now() - began).toBeGreaterThan(3 * 145);
  });

  it("takes neither a fork's nor another proposal's pull request for its own", async () => {
    const host = await start();
    const wanted = draft();
    const body = `<!-- contracts-registry ${wanted.key} -->`;
    const fork = github.openFromFork(wanted.branch, { a: 'a' }, { body });
    expect(await host.findPull({ ...wanted, number: fork })).toBeNull();
    const { url } = await host.ensurePull(wanted);
    await expect(host.ensurePull(draft())).rejects.toThrow(`in use by ${url}`);
  });

  it('requests the reviewers that exist, though one does not', async () => {
    const host = await start({ teams: ['platform'] });
    const pull = await host.ensurePull(draft());
    await host.site.ensureReviewers(pull, ['nobody', '@reviewer', 'acme/platform']);
    expect(github.pull(pull.number)).toMatchObject({
      requestedReviewers: ['reviewer'],
      requestedTeams: ['platform'],
    });
  });

  it('polls through every page, and then with requests that are free', async () => {
    const host = await start();
    for (let n = 0; n < 130; n += 1) github.openFromFork(`b${n}`, { a: 'a' });
    const first = await host.site.changesSince(null);
    expect(first.hints).toHaveLength(130);

    const before = github.requests.length;
    expect((await host.site.changesSince(first.cursor)).cursor).toBe(first.cursor);
    const statuses = github.requests.slice(before).map(({ status }) => status);
    expect(statuses.join()).toMatch(/^304(,304)?$/);

    github.close(1);
    const { hints } = await host.site.changesSince(first.cursor);
    expect(hints.find(({ number }) => number === 1)?.stamp).toContain('closed');
  });

  it('polls a list that is in no order, and has no times', async () => {
    const host = await start({ plain: 'Git data' });
    for (let n = 0; n < 130; n += 1) github.openFromFork(`b${n}`, { a: 'a' });
    const { cursor } = await host.site.changesSince(null);
    expect((await host.site.changesSince(cursor)).cursor).toBe(cursor);

    github.close(130);
    const next = await host.site.changesSince(cursor);
    expect(next.hints.find(({ number }) => number === 130)?.stamp).toContain('closed');
    expect(next.cursor).not.toBe(cursor);
  });

  it('sees a review that starts a new page, though the page before is unchanged', async () => {
    const host = await start();
    const pull = await host.ensurePull(draft());
    for (let n = 0; n < 100; n += 1) github.approve(pull.number);
    expect(await (await host.site.approvals(pull)).suffice()).toBe(true);
    github.requestChanges(pull.number);
    expect(await (await host.site.approvals(pull)).suffice()).toBe(false);
  });

  it('knows its pull request by the commit once the body is rewritten', async () => {
    const host = await start();
    const wanted = draft();
    const { number } = await host.ensurePull(wanted);
    github.rewrite(number, { body: 'In my own words' });
    github.merge(number, { method: 'squash' });
    expect(await host.ensurePull(wanted)).toMatchObject({ number, state: 'merged' });
  });

  it('does not take a commit that GitHub cannot find yet for an empty one', async () => {
    const host = await start();
    const { head } = await host.ensurePull(draft());
    github.inject({ kind: 'error', status: 404, route: 'GET /git/commits/{commit_sha}' });
    github.inject({ kind: 'error', status: 404, route: 'GET /contents/{path}' });
    await expect(host.repository.files(head, 'contracts')).rejects.toThrow('404');
  });

  it('lists a folder alike before and after it has found the repository large', async () => {
    const others = Array.from({ length: 2500 }, (_, n) => [`source/${n}`, 'a']);
    const host = await start({ files: { ...Object.fromEntries(others), 'a/b/c/d': 'd' } });
    const { commit } = await host.repository.base();
    const [whole, narrow] = [
      await host.repository.files(commit, 'a/b'),
      await host.repository.files(commit, 'a/b'),
    ];
    expect([[...whole.keys()], narrow]).toEqual([['a/b/c/d'], whole]);
  });

  it('posts a notice once where comments cannot be read', async () => {
    const host = await start();
    const pull = await host.ensurePull(draft());
    const route = 'GET /issues/{issue_number}/comments';
    github.inject({ kind: 'error', status: 501, route, times: Infinity });
    await host.site.ensureComment(pull, 'Hello');
    await host.site.ensureComment(pull, 'Hello');
    expect(github.pull(pull.number).comments).toHaveLength(1);
  });
});
