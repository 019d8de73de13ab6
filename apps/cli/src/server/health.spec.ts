import { describe, expect, it } from '@jest/globals';
import Fastify from 'fastify';
import { healthRoutes } from './health.js';

async function statuses(health) {
  const database = { query: async () => [] };
  const app = Fastify().register(healthRoutes({ database, reader: { health: () => health } }));
  const answers = await Promise.all(['live', 'ready'].map((kind) => app.inject(`/health/${kind}`)));
  return answers.map(({ statusCode }) => statusCode);
}

describe('health', () => {
  it('passes while Kafka is away', async () => {
    expect(await statuses({ alive: true, connected: false })).toEqual([200, 200]);
  });

  it('fails when the consumer is dead', async () => {
    expect(await statuses({ alive: false, connected: false })).toEqual([503, 503]);
  });
});
