import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyPluginCallback, FastifyReply } from 'fastify';
import type { Reader } from '#apps/reader';
import type { Database } from '#libs/storage';

export interface HealthParts {
  database: Pick<Database, 'query'>;
  reader: Pick<Reader, 'health'> | undefined;
}

type Checks = Record<string, 'up' | 'down'>;

const PUBLIC = { config: { permission: 'nothing' } } as const;
const DATABASE_TIMEOUT_MS = 3000;

const verdict = (up: boolean): 'up' | 'down' => (up ? 'up' : 'down');

/** Live fails where a restart may help. Ready also needs the database. Kafka is only reported. */
export function healthRoutes({ database, reader }: HealthParts): FastifyPluginCallback {
  const consumer = (): Checks => (reader ? { consumer: verdict(reader.health().alive) } : {});
  const events = (): Checks => (reader ? { events: verdict(reader.health().connected) } : {});
  // Anyone may ask, so concurrent askers share one query.
  let probe: Promise<boolean> | undefined;

  return (app, _options, done) => {
    app.get('/health/live', PUBLIC, (_request, reply) => answer(reply, consumer()));
    app.get('/health/ready', PUBLIC, async (_request, reply) => {
      probe ??= answers(database).finally(() => (probe = undefined));
      return answer(reply, { database: verdict(await probe), ...consumer() }, events());
    });
    done();
  };
}

function answers(database: HealthParts['database']): Promise<boolean> {
  const query = database.query('SELECT 1').then(
    () => true,
    () => false,
  );
  return Promise.race([query, sleep(DATABASE_TIMEOUT_MS, false, { ref: false })]);
}

function answer(reply: FastifyReply, needed: Checks, reported: Checks = {}): FastifyReply {
  const healthy = !Object.values(needed).includes('down');
  return reply
    .code(healthy ? 200 : 503)
    .header('cache-control', 'no-store')
    .send({ status: healthy ? 'ok' : 'unavailable', checks: { ...needed, ...reported } });
}
