import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { verify } from '@octokit/webhooks-methods';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { useStandIns } from './testing/fixture.js';

const start = useStandIns();

describe("the stand-in's webhooks", () => {
  const received = [];
  const receiver = createServer(async (request, response) => {
    received.push({ headers: request.headers, body: await text(request) });
    response.end();
  });
  const url = () => `http://127.0.0.1:${receiver.address().port}/`;
  beforeAll(() => once(receiver.listen(0, '127.0.0.1'), 'listening'));
  beforeEach(() => void received.splice(0));
  afterAll(() => receiver.close().closeAllConnections());

  it.each([
    ['json', (body) => body],
    ['form', (body) => new URLSearchParams(body).get('payload')],
  ])('are signed as %s', async (contentType, payloadOf) => {
    const { github, propose } = await start();
    await propose('é');
    github.webhooks.subscribe({ url: url(), secret: 'secret', contentType });
    github.merge(1);
    await github.webhooks.settled();

    const byEvent = new Map(received.map((one) => [one.headers['x-github-event'], one]));
    expect([...byEvent.keys()].sort()).toEqual(['ping', 'pull_request', 'push']);
    const { headers, body } = byEvent.get('pull_request');
    expect(await verify('secret', body, headers['x-hub-signature-256'])).toBe(true);
    const merged = { action: 'closed', pull_request: { merged: true, title: 'é' } };
    expect(JSON.parse(payloadOf(body))).toMatchObject(merged);
  });

  it('can be dropped, or repeated late under one id', async () => {
    const { github } = await start();
    github.webhooks.misbehave({ drop: 1 });
    github.webhooks.subscribe({ url: url() });
    github.webhooks.misbehave({ repeat: 1, maxDelayMs: 20 });
    github.push('main', { a: 'a' });
    await github.webhooks.settled();

    const [ping, push] = github.webhooks.deliveries;
    expect([ping.statuses, push.statuses]).toEqual([[], [200, 200]]);
    expect(received.map(({ headers }) => headers['x-github-delivery'])).toEqual([push.id, push.id]);
  });
});
