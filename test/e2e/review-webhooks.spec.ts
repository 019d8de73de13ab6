import { createHmac } from 'node:crypto';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { BREAKING, ReviewStage, V2 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

const SECRET = 'a shared secret';

// With an hour between polls, only webhooks can bring news.
const stage = new ReviewStage(
  {
    GITHUB_POLL_SECONDS: '3600',
    GITHUB_WEBHOOK_SECRET: SECRET,
    GITHUB_AUTO_MERGE: 'true',
  },
  { collaborators: { maintainer: 'write', 'passer-by': 'read' } },
);

function deliver(body: string, type = 'application/json', secret = SECRET) {
  const signature = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
  const headers = { 'content-type': type, 'x-hub-signature-256': signature };
  return stage.api.post('/webhooks/github', body, headers);
}

describe('a webhook', () => {
  it.each([
    ['json', 'application/json', (json: string) => json],
    [
      'form',
      'application/x-www-form-urlencoded',
      (payload: string) => `${new URLSearchParams({ payload })}`,
    ],
  ])('in %s encoding has the reader look', async (subject, type, encode) => {
    const { id, number } = await stage.propose(subject);
    stage.github.close(number);
    const payload = JSON.stringify({ pull_request: { number, title: 'Café' } }, null, 3);
    expect((await deliver(encode(payload), type)).status).toBe(202);
    await stage.reaches(id, 'rejected');
  });

  it('is only a hint: a claim of a merge publishes nothing', async () => {
    const { id, number } = await stage.propose('claimed');
    const looked = stage.hasRead('GET /pulls/{pull_number}', 2);
    await deliver(JSON.stringify({ action: 'closed', pull_request: { number, merged: true } }));
    await looked;
    expect(await stage.proposal(id)).toMatchObject({ state: 'open' });
  });

  it('is refused unless it is signed and readable', async () => {
    const answers = await Promise.all([
      deliver('{}', 'application/json', 'another secret'),
      stage.api.post('/webhooks/github', {}),
      stage.api.post('/webhooks/github'),
      deliver('{not json'),
      deliver('{"zen": "A ping"}'),
      deliver('{"pull_request": {"number": 1e30}}'),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 400, 202, 202]);
  });
});

describe('auto-merge', () => {
  beforeAll(() => {
    const url = `${stage.server.url}/webhooks/github`;
    stage.github.webhooks.subscribe({ url, secret: SECRET, contentType: 'form' });
  });

  /** Looks at one proposal run in turn, so a later approver's name shows that the last look ended. */
  async function expectUnmerged({ id, number }: { id: number; number: number }) {
    const recorded = (count: number) =>
      waitFor(async () => (await stage.proposal(id)).approvers.length === count, 'approvers');
    await recorded(1);
    stage.github.approve(number, { by: 'visitor' });
    await recorded(2);
    expect(stage.github.pull(number).state).toBe('open');
  }

  it('merges on the approval of someone with write access', async () => {
    const { id, number } = await stage.propose('automatic');
    stage.github.approve(number);
    expect(await stage.reaches(id, 'merged')).toMatchObject({ approvers: ['reviewer'] });
  });

  it('ignores the approval of someone who may only read', async () => {
    const proposed = await stage.propose('visited');
    stage.github.approve(proposed.number, { by: 'passer-by' });
    await expectUnmerged(proposed);
  });

  it('ignores the approval of an earlier head', async () => {
    const proposed = await stage.propose('outdated');
    stage.github.approve(proposed.number);
    stage.github.edit(proposed.number, { [proposed.file]: V2 });
    await expectUnmerged(proposed);
  });

  it('leaves a head that does not pass', async () => {
    const proposed = await stage.propose('broken');
    stage.github.edit(proposed.number, { [proposed.file]: 'message {' });
    stage.github.approve(proposed.number);
    await expectUnmerged(proposed);
  });

  it('waits while someone with write access asks for changes', async () => {
    const proposed = await stage.propose('disputed');
    stage.github.requestChanges(proposed.number, { by: 'maintainer' });
    stage.github.approve(proposed.number);
    await expectUnmerged(proposed);
    stage.github.dismiss(proposed.number, { by: 'maintainer' });
    await stage.reaches(proposed.id, 'merged');
  });

  it('leaves a deliberate break to a person', async () => {
    await stage.publish('deliberate');
    const proposed = await stage.propose('deliberate', BREAKING, { breakingReason: 'Unused' });
    stage.github.approve(proposed.number);
    await expectUnmerged(proposed);
    stage.github.merge(proposed.number);
    await stage.reaches(proposed.id, 'merged');
    expect(await stage.latest('deliberate')).toMatchObject({ semver: '2.0.0' });
  });
});
