import { afterAll, beforeAll, describe, expect, it, jest } from '@jest/globals';
import fastify from 'fastify';
import { ContractsClient } from '#libs/client';
import { silentLogger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import { withProgress } from './progress.js';

describe('a slow batch', () => {
  const server = fastify();
  const now = performance.now.bind(performance);
  let skipped = 0;
  let client: ContractsClient;

  beforeAll(async () => {
    jest.spyOn(performance, 'now').mockImplementation(() => now() + skipped);
    server.post<{ Body: { description?: string } }>('/proposals', ({ body }, reply) =>
      withProgress(reply, silentLogger, async (onProgress) => {
        for (const done of [1, 2, 3]) {
          if (done > 1) skipped += 1000;
          onProgress({ step: 'compile', done, total: 3 });
        }
        if (body.description === 'refuse') throw new Refusal('incompatible', 'It breaks.');
        if (body.description === 'fail') throw new Error('A secret.');
        return { status: 201, body: { id: 7, title: 'x'.repeat(200_000) } };
      }),
    );
    client = new ContractsClient({ url: await server.listen({ host: '127.0.0.1', port: 0 }) });
  });
  afterAll(() => server.close());

  it('tells a client that asks of its progress, once a second', async () => {
    const seen: number[] = [];
    const answer = await client.submitAll([], { onProgress: ({ done }) => seen.push(done) });
    expect([seen, answer]).toEqual([[2, 3], { id: 7, title: 'x'.repeat(200_000) }]);
  });

  it('gives any other client plain JSON and the real status', async () => {
    const response = await client.request('POST', '/proposals', { json: {} });
    expect([response.status, await response.json()]).toMatchObject([201, { id: 7 }]);
  });

  it.each([
    ['refuse', { status: 409, code: 'incompatible', message: 'It breaks.' }],
    ['fail', { status: 500, message: expect.not.stringContaining('secret') }],
  ])('can still %s', async (description, error) => {
    const sent = client.submitAll([], { description, onProgress() {} });
    await expect(sent).rejects.toMatchObject(error);
  });
});
