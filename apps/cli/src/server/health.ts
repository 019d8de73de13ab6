import type { FastifyPluginCallback, FastifyReply } from 'fastify';
import type { Reader } from '#apps/reader';
import type { OutboxRelay } from '#libs/events';
import type { Database } from '#libs/storage';
import { probe } from './probe.js';

export interface HealthParts {
  database: Pick<Database, 'health'>;
  relay: Pick<OutboxRelay, 'isSendFailing'>;
  reader: Pick<Reader, 'health'> | undefined;
}

type Checks = Record<string, string>;

const PUBLIC = { config: { permission: 'nothing' } } as const;

const verdict = (up: boolean): 'up' | 'down' => (up ? 'up' : 'down');

/**
 * Live fails where a restart may help. Ready also needs a database that takes writes. What every
 * replica would suffer alike while it still serves reads is only reported.
 */
export function healthRoutes({ database, relay, reader }: HealthParts): FastifyPluginCallback {
  const consumer = (): Checks => (reader ? { consumer: verdict(reader.health().alive) } : {});
  const events = (): Checks => {
    if (relay.isSendFailing) return { events: 'down' };
    return reader ? { events: verdict(reader.health().connected) } : {};
  };
  const askDatabase = probe(() => database.health());

  return (app, _options, done) => {
    app.get('/health/live', PUBLIC, (_request, reply) => answer(reply, consumer()));
    for (const url of ['/health', '/health/ready']) {
      app.get(url, PUBLIC, async (_request, reply) => {
        const { state = 'down', writes } = (await askDatabase()) ?? {};
        const reported = { ...events(), ...(writes && { writes }) };
        return answer(reply, { database: state, ...consumer() }, reported);
      });
    }
    done();
  };
}

function answer(reply: FastifyReply, needed: Checks, reported: Checks = {}): FastifyReply {
  const healthy = Object.values(needed).every((state) => state === 'up');
  if (!healthy) reply.header('retry-after', 1);
  return reply
    .code(healthy ? 200 : 503)
    .header('cache-control', 'no-store')
    .send({ status: healthy ? 'ok' : 'unavailable', checks: { ...needed, ...reported } });
}
