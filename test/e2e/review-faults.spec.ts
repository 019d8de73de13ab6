import { describe, expect, it } from '@jest/globals';
import { ReviewStage, V1, V2 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

const stage = new ReviewStage({}, { empty: true, app: true, enterprise: true });

const lastError = (id: number) =>
  waitFor(async () => (await stage.proposal(id)).lastError, `an error on proposal ${id}`);
const errorCleared = (id: number) =>
  waitFor(async () => (await stage.proposal(id)).lastError === null, 'the error to clear');

describe('drift', () => {
  const drift = async () => (await stage.api.get('/drift')).body;
  const repair = () => stage.api.post('/drift/repair');

  it('is none after a merge that the reader has not polled yet', async () => {
    const { number } = await stage.propose('unheard');
    stage.github.inject({ kind: 'hang', route: 'GET /pulls' });
    stage.github.merge(number);
    expect(await repair()).toMatchObject({ status: 200, body: { entries: [], url: null } });
  });

  it('lists direct pushes, and is repaired by one pull request', async () => {
    const [changed, missing] = [await stage.publish('changed'), await stage.publish('missing')];
    const before = stage.github.files();
    stage.github.push('main', { [changed.file]: V2, [missing.file]: null });
    const outdated = await repair();

    stage.github.push('main', { 'contracts/extra_1.proto': V1 });
    expect(await drift()).toEqual([
      { file: changed.file, kind: 'changed', subject: 'changed', version: 1 },
      { file: 'contracts/extra_1.proto', kind: 'extra', subject: 'extra', version: 1 },
      { file: missing.file, kind: 'missing', subject: 'missing', version: 1 },
    ]);
    expect(await stage.latest('changed')).toMatchObject({ schema: V1 });

    const [{ status, body }, again] = await Promise.all([repair(), repair()]);
    expect([status, again.body, (await repair()).body]).toEqual([201, body, body]);
    const pulls = stage.github.pulls().filter(({ branch }) => branch === 'repair-drift');
    expect(pulls).toMatchObject([
      { url: outdated.body.url, state: 'closed' },
      { url: body.url, state: 'open' },
    ]);
    await stage.check(pulls[1].number, 'success');
    stage.github.merge(pulls[1].number);
    expect(await drift()).toEqual([]);
    expect(stage.github.files()).toEqual(before);
    expect(stage.github.branches()).toEqual(['main']);
  });

  it('is 503 while GitHub is down', async () => {
    stage.github.outage();
    expect(await stage.api.get('/drift')).toMatchObject({
      status: 503,
      body: { detail: expect.stringContaining('GitHub answered 503') },
    });
  });
});

describe('a GitHub that misbehaves', () => {
  it('refusing one proposal holds up no other, and shows on that one', async () => {
    const refusal = stage.github.refuseBranch('add-refused-1');
    const { id } = await stage.submit('refused');
    expect(await lastError(id)).toMatch(/^GitHub refused .* with 422/);
    await stage.publish('unhindered');

    refusal.lift();
    await stage.pullNumber(id);
    await errorCleared(id);
  });

  it('by being down still gets its pull requests afterwards', async () => {
    const outage = stage.github.outage();
    const { id } = await stage.submit('patient');
    expect(await lastError(id)).toContain('503');
    expect((await stage.api.get('/health/ready')).status).toBe(200);
    outage.lift();
    await stage.pullNumber(id);
  });

  it('by losing the answer to an opening gets no second pull request, even once it is merged', async () => {
    const lost = stage.github.inject({ kind: 'drop', route: 'POST /pulls', after: true });
    const { id, branch } = await stage.submit('unanswered');
    stage.github.merge((await waitFor(() => stage.github.findPull(branch), 'the PR')).number);
    await stage.reaches(id, 'merged');
    expect(lost.hits).toBe(1);
    expect(stage.github.pulls().filter((pull) => pull.branch === branch)).toHaveLength(1);
  });

  it('by answering from the past still has its merge published', async () => {
    const { id, number, branch } = await stage.propose('stale');
    await stage.check(number, 'success');
    const stale = stage.github.inject({ kind: 'stale', route: 'GET /pulls/{pull_number}', branch });
    stage.github.merge(number);
    await stage.reaches(id, 'merged');
    expect(stale.hits).toBe(1);
  });

  it('by refusing commit statuses causes a warning, and no more', async () => {
    stage.github.grant({ statuses: 'none' });
    const { id, number } = await stage.propose('unmarked');
    await waitFor(() => stage.server.output().includes('could not be set'), 'the warning');
    stage.github.merge(number);
    expect(await stage.reaches(id, 'merged')).toMatchObject({ lastError: null });
    stage.github.grant({ statuses: 'write' });
  });
});

describe('polling', () => {
  it('costs a few free requests a round, however many pull requests are open', async () => {
    const subjects = Array.from({ length: 10 }, (_, index) => `idle${index}`);
    const proposed = await Promise.all(subjects.map((subject) => stage.propose(subject)));
    for (const { number } of proposed) await stage.check(number, 'success');

    await waitFor(async () => {
      const before = stage.github.requests.length;
      await stage.hasRead('GET /pulls', 10);
      const requests = stage.github.requests.slice(before);
      return requests.length <= 35 && requests.every(({ status }) => status === 304);
    }, 'ten cheap rounds');
    expect((await stage.api.post('/webhooks/github', {})).status).toBe(404);
  });
});
