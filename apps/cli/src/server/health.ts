import type { FastifyPluginCallback, FastifyReply } from 'fastify';
import type { Reader } from '#apps/reader';
import type { Database } from '#libs/storage';
import { probe } from './probe.js';

export interface HealthParts {
  database: Pick<Database, 'query'>;
  reader: Pick<Reader, 'health'> | undefined;
}

type Checks = Record<string, 'up' | 'down'>;

const PUBLIC = { config: { permission: 'nothing' } } as const;

const verdict = (up: boolean): 'up' | 'down' => (up ? 'up' : 'down');

/** Live fails where a restart may help. Ready also needs the database. Kafka is only reported. */
export function healthRoutes({ database, reader }: HealthParts): FastifyPluginCallback {
  const consumer = (): Checks => (reader ? { consumer: verdict(reader.health().alive) } : {});
  const events = (): Checks => (reader ? { events: verdict(reader.health().connected) } : {});
  const ping = probe(() => database.query('SELECT 1'));

  return (app, _options, done) => {
    app.get('/health/live', PUBLIC, (_request, reply) => answer(reply, consumer()));
    app.get('/health/ready', PUBLIC, async (_request, reply) => {
      const isUp = (await ping()) !== undefined;
      return answer(reply, { database: verdict(isUp), ...consumer() }, events());
    });
    done();
  };
}

function answer(reply: FastifyReply, needed: Checks, reported: Checks = {}): FastifyReply {
  const healthy = !Object.values(needed).includes('down');
  return reply
    .code(healthy ? 200 : 503)
    .header('cache-control', 'no-store')
    .send({ status: healthy ? 'ok' : 'unavailable', checks: { ...needed, ...reported } });
}
