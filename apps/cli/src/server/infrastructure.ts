import type { ApiParts } from '#apps/rest-api';
import { type PostgresSettings, type Settings, usesDataFolder } from '#libs/config';
import { type EventTransport, InProcessTransport, KafkaTransport } from '#libs/events';
import type { Logger } from '#libs/logging';
import { type ConfluentStore, splitSubject } from '#libs/registry';
import {
  Database,
  EmbeddedPostgres,
  lockDataFolder,
  PostgresConfluentStore,
  ServedIds,
  ServingStore,
} from '#libs/storage';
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

/** The reader serves no ids, and so keeps none for an outage. */
export async function openStore(
  {
    settings,
    database,
    engine,
    logger,
  }: Pick<ApiParts, 'settings' | 'database' | 'engine' | 'logger'>,
  shutdown: Shutdown,
): Promise<ConfluentStore> {
  if (settings.role === 'reader') return new PostgresConfluentStore(database);
  const served = new ServedIds(database, logger, {
    hasBuiltInName: (subject) => engine.isBuiltIn('PROTOBUF', splitSubject(subject).name),
  });
  shutdown.add('served ids', await served.start());
  return new ServingStore(database, served);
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
