import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { inspect } from 'node:util';
import { afterEach, describe, expect, it } from '@jest/globals';
import { ContractsClient, RefusedError, type ClientOptions } from './index.js';

type Answer = [status: number, body: unknown, headers?: Record<string, string>] | 'hang' | 'drop';

let server: http.Server | undefined;

afterEach(() => {
  server?.closeAllConnections();
  server?.close();
});

/** A server that gives `answers` in turn. */
async function answering(answers: Answer[], options: Partial<ClientOptions> = {}) {
  const requests: http.IncomingMessage[] = [];
  server = http.createServer((request, response) => {
    const answer = answers[requests.push(request) - 1];
    if (answer === 'drop') request.socket.destroy();
    if (typeof answer === 'string') return;
    const [status, body, headers] = answer;
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/registry/`;
  return { client: new ContractsClient({ url, ...options }), requests };
}

const problem = (status: number, code: string, wait = '0'): Answer => [
  status,
  { status, code, detail: `It is ${code}.` },
  { 'retry-after': wait },
];

describe('a request', () => {
  it("keeps the address's path, escapes the subject and carries the token", async () => {
    const { client, requests } = await answering([[200, {}]], { token: async () => 'key\n' });
    await client.get(':.pay:a/b?c', '1.x', { preview: true });
    expect(requests[0].url).toBe(
      '/registry/contracts/%3A.pay%3Aa%2Fb%3Fc/versions/1.x?preview=true',
    );
    expect(requests[0].headers.authorization).toBe('Bearer key');
  });

  it.each(['', '.', '..', '\ud800'])('is not sent for the version %j', async (version) => {
    const { client, requests } = await answering([]);
    await expect(client.deleteVersion('orders', version)).rejects.toThrow(RefusedError);
    expect(requests).toEqual([]);
  });

  it('gives a refusal with its problem document, and does not retry it', async () => {
    const { client, requests } = await answering([problem(409, 'incompatible')]);
    await expect(client.submit({ subject: 'a', schema: '' })).rejects.toMatchObject({
      name: 'RefusedError',
      message: 'It is incompatible.',
      problem: { status: 409, code: 'incompatible' },
    });
    expect(requests).toHaveLength(1);
  });

  it.each<[Answer, string]>([
    ['drop', 'connection'],
    [[502, '<html>'], 'unexpected-answer'],
    [[200, '<html>'], 'unexpected-answer'],
    [[301, '', { location: '/elsewhere' }], 'unexpected-answer'],
  ])('takes %j for no answer, and sends no write twice', async (answer, reason) => {
    const { client, requests } = await answering([answer]);
    await expect(client.approve(1)).rejects.toMatchObject({ name: 'UnreachableError', reason });
    expect(requests).toHaveLength(1);
  });

  it('ends at its time-out, or with the reason of its signal', async () => {
    const { client } = await answering(['hang', 'hang']);
    await expect(client.session({ timeoutMs: 20 })).rejects.toMatchObject({ reason: 'timeout' });
    const signal = AbortSignal.timeout(20);
    expect(await client.session({ signal }).catch((error) => error)).toBe(signal.reason);
  });
});

describe('a busy server', () => {
  it('is asked again', async () => {
    const { client } = await answering([
      problem(429, 'rate-limited'),
      problem(503, 'busy'),
      [200, []],
    ]);
    expect(await client.drift()).toEqual([]);
  });

  it('is asked a bounded number of times', async () => {
    const { client, requests } = await answering(Array(5).fill(problem(503, 'busy')), {
      retries: 2,
    });
    await expect(client.drift()).rejects.toMatchObject({ code: 'busy' });
    expect(requests).toHaveLength(3);
  });

  it('is not waited for when it asks for an hour, and gets no stream twice', async () => {
    const { client, requests } = await answering([
      problem(429, 'rate-limited', '3600'),
      problem(503, 'busy'),
    ]);
    await expect(client.drift()).rejects.toMatchObject({ status: 429 });
    const body = new Blob(['archive']).stream();
    await expect(client.request('POST', '/x', { body })).rejects.toMatchObject({ status: 503 });
    expect(requests).toHaveLength(2);
  });
});

it('follows pages by their cursor alone', async () => {
  const link = '<http://127.0.0.1:1/elsewhere?limit=1&after=a%2Bb+c>; rel="next"';
  const { client, requests } = await answering([
    [200, ['a+b c'], { link }],
    [200, ['b']],
  ]);
  expect(await client.subjects({ context: '.' }).all()).toEqual(['a+b c', 'b']);
  expect(requests[1].url).toBe('/registry/contracts/subjects?context=.&after=a%2Bb+c');
});

describe('waiting for an outcome', () => {
  it('outlasts a restart of the server', async () => {
    const { client } = await answering([
      [200, { state: 'open' }],
      'drop',
      [200, { state: 'merged' }],
    ]);
    expect(await client.waitForOutcome(1, { intervalMs: 1 })).toEqual({ state: 'merged' });
  });

  it('fails at once where the server was never there', async () => {
    const { client } = await answering(['drop']);
    await expect(client.waitForOutcome(1)).rejects.toMatchObject({ reason: 'connection' });
  });
});

it('shows no secret in an error or a log', () => {
  const url = 'http://127.0.0.1:1';
  const withoutSecret = /^(?![^]*secret)/;
  expect(() => new ContractsClient({ url, token: 'a\nsecret' })).toThrow(withoutSecret);
  expect(() => new ContractsClient({ url: 'http://me:secret@127.0.0.1:1' })).toThrow(withoutSecret);
  expect(inspect(new ContractsClient({ url, token: 'secret' }), { depth: 9 })).toMatch(
    withoutSecret,
  );
});
