import { type PostgresSettings, type Settings, usesDataFolder } from '#libs/config';
import { type EventTransport, InProcessTransport, KafkaTransport } from '#libs/events';
import type { Logger } from '#libs/logging';
import { Database, EmbeddedPostgres, lockDataFolder } from '#libs/storage';
import type { Shutdown } from './shutdown.js';

const POSTGRES_STOP_LIMIT_MS = 10_000;

export async function claimDataFolder(settings: Settings, shutdown: Shutdown): Promise<void> {
  if (!usesDataFolder(settings)) return;
  const lock = await lockDataFolder(settings.dataDir);
  shutdown.add('data folder', () => lock.release());
}

/** The data folder must have been claimed. */
export async function openDatabase(
  { postgres, dataDir }: Settings,
  logger: Logger,
  shutdown: Shutdown,
): Promise<Database> {
  const address =
    postgres === 'embedded' ? await startEmbedded(dataDir, logger, shutdown) : postgres;
  const database = await Database.open(address, logger);
  shutdown.add('database', () => database.close());
  return database;
}

export function openTransport(
  { kafka }: Settings,
  logger: Logger,
  shutdown: Shutdown,
): EventTransport {
  const transport =
    kafka === 'in-process' ? new InProcessTransport() : new KafkaTransport(kafka, logger);
  shutdown.add('events', () => transport.close());
  return transport;
}

async function startEmbedded(
  dataDir: string,
  logger: Logger,
  shutdown: Shutdown,
): Promise<PostgresSettings> {
  const server = await EmbeddedPostgres.start(dataDir, { logger });
  shutdown.add('embedded PostgreSQL', () => server.stop(), POSTGRES_STOP_LIMIT_MS);
  return server.settings;
}
