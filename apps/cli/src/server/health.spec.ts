import { describe, expect, it } from '@jest/globals';
import Fastify from 'fastify';
import { healthRoutes } from './health.js';

async function ask({ database = { state: 'up' }, consumer, isSendFailing = false }) {
  const parts = {
    database: { health: async () => database },
    relay: { isSendFailing },
    reader: consumer && { health: () => consumer },
  };
  const app = Fastify().register(healthRoutes(parts));
  const [live, ready] = await Promise.all([
    app.inject('/health/live'),
    app.inject('/health/ready'),
  ]);
  return [live.statusCode, ready.statusCode, ready.json().checks];
}

describe('health', () => {
  it.each([
    [{ consumer: { alive: true, connected: false } }, 200, 200, { events: 'down' }],
    [{ isSendFailing: true }, 200, 200, { events: 'down' }],
    [{ consumer: { alive: false, connected: false } }, 503, 503, { consumer: 'down' }],
    [{ database: { state: 'read-only' } }, 200, 503, { database: 'read-only' }],
    [{ database: { state: 'up', writes: 'blocked' } }, 200, 200, { writes: 'blocked' }],
  ])('with %j is %i live and %i ready', async (parts, live, ready, checks) => {
    expect(await ask(parts)).toEqual([live, ready, expect.objectContaining(checks)]);
  });
});
