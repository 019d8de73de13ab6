import Fastify, { type FastifyPluginCallback } from 'fastify';
import { startReader } from '#apps/reader';
import { type ApiParts, createApi, guardListener, logRequests, requestIdOf } from '#apps/rest-api';
import type { Settings } from '#libs/config';
import { OutboxRelay } from '#libs/events';
import { createSchemaEngine } from '#libs/formats';
import type { Logger } from '#libs/logging';
import { createRegistry } from '#libs/registry';
import { PostgresOutbox } from '#libs/storage';
import type { StartedServer } from './banner.js';
import { healthRoutes } from './health.js';
import { claimDataFolder, openDatabase, openStore, openTransport } from './infrastructure.js';
import { checkAddress, hangUpOnceDrained, reachable } from './listening.js';
import { metricsPlugin } from './metrics/index.js';
import type { Shutdown } from './shutdown.js';

interface HttpApp {
  listen(): Promise<string>;
  close(): Promise<void>;
}

const DRAIN_LIMIT_MS = 15_000;

/** Puts the parts of a role together and starts them. Each is added to `shutdown` as it starts. */
export async function startServer(
  settings: Settings,
  logger: Logger,
  shutdown: Shutdown,
): Promise<StartedServer> {
  await claimDataFolder(settings, shutdown);
  await checkAddress(settings);
  const database = await openDatabase(settings, logger, shutdown);
  const engine = createSchemaEngine();
  shutdown.add('schema engine', () => engine.close());
  const store = await openStore({ settings, database, engine, logger }, shutdown);
  const registry = createRegistry({ store, engine, defaults: settings.policy });
  const parts = { settings, database, store, registry, logger };

  const events = openTransport(settings, logger, shutdown);
  const reader = settings.role === 'api' ? undefined : await startReader({ ...parts, events });
  shutdown.add('reader', () => reader?.stop());
  const relay = new OutboxRelay(new PostgresOutbox(database), events, logger);
  relay.start();
  shutdown.add('outbox relay', () => relay.stop());

  const metrics = metricsPlugin({ database, registry, events, reader });
  const plugins = [metrics, healthRoutes({ database, relay, reader }), hangUpOnceDrained];
  if (reader !== undefined) plugins.push(reader.routes);
  const app =
    settings.role === 'reader'
      ? await createReaderApp(parts, plugins)
      : await createApi({ ...parts, engine, localReview: reader?.localReview, plugins });
  shutdown.add('HTTP', () => app.close(), DRAIN_LIMIT_MS);
  return { url: reachable(await app.listen()), review: reader?.describe() };
}

async function createReaderApp(
  parts: Pick<ApiParts, 'settings' | 'database' | 'logger'>,
  plugins: FastifyPluginCallback[],
): Promise<HttpApp> {
  const app = Fastify({ requestTimeout: 30_000, genReqId: requestIdOf });
  logRequests(app, parts.logger);
  await guardListener(app, parts);
  for (const plugin of plugins) await app.register(plugin);
  return { listen: () => app.listen({ ...parts.settings.reader }), close: () => app.close() };
}
