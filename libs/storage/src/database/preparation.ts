import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { DataSource, type DataSourceOptions, MigrationExecutor } from 'typeorm';
import type { PostgresSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { AUTH_METHOD_REFUSED } from './auth-methods.js';
import { Connections } from './connections.js';
import { findMigrations } from './discovery.js';
import { codeOf, StorageError } from './errors.js';
import {
  checkMayCreateDatabase,
  checkPrivileges,
  checkServer,
  checkTakesWrites,
  READ_ONLY_ADVICE,
} from './server-checks.js';
import type { Session } from './session.js';
import { CONNECT_TIMEOUT_MS, LONG_STATEMENT_TIMEOUT_MS } from './time-limits.js';

export type DatabaseState =
  'up to date' | 'to be migrated at the next start' | 'to be created at the first start';

const MIGRATION_LOCK = "SELECT pg_advisory_lock(hashtextextended('migrations', 7411))";
const MIGRATION_LIMITS = `SET statement_timeout = ${LONG_STATEMENT_TIMEOUT_MS}; SET lock_timeout = 0`;
const NO_SUCH_DATABASE = '3D000';
const ALREADY_CREATED = ['42P04', '23505'];
const STILL_STARTING = ['ECONNREFUSED', 'ECONNRESET', '57P03'];

export function dataSourceOptions(pool: pg.PoolConfig): DataSourceOptions & { type: 'postgres' } {
  return {
    type: 'postgres',
    driver: pg,
    extra: pool,
    installExtensions: false,
    // The pool drops an idle connection that broke, and the change feed reports an outage.
    poolErrorHandler: () => undefined,
  };
}

/** Creates the database if it is missing, and brings its tables up to this release. */
export async function prepareDatabase(connections: Connections, logger: Logger): Promise<void> {
  const { settings } = connections;
  for (const note of settings.notes ?? []) logger.warn(note);
  try {
    const client = await connectPatiently(connections, settings.database);
    await checkServer(client).finally(() => client.end());
    await migrate(connections, logger);
  } catch (error) {
    throw explain(error, settings);
  }
}

/** Throws what would stop a start or a write, and changes nothing. */
export async function inspectDatabase(settings: PostgresSettings): Promise<DatabaseState> {
  const connections = new Connections(settings);
  try {
    const client = await connections.connect().catch((error: unknown) => {
      if (codeOf(error) !== NO_SUCH_DATABASE) throw error;
    });
    if (client === undefined) {
      const server = await connections.connect('postgres');
      await checkMayCreateDatabase(server, settings.database).finally(() => server.end());
      return 'to be created at the first start';
    }
    try {
      await checkServer(client);
      checkTakesWrites(client);
      const pending = await withMigrations(connections, pendingMigrations);
      await checkPrivileges(client, { isMigrationDue: pending.length > 0 });
      return pending.length === 0 ? 'up to date' : 'to be migrated at the next start';
    } finally {
      await client.end();
    }
  } catch (error) {
    throw explain(error, settings);
  }
}

async function connectPatiently(connections: Connections, name: string): Promise<Session> {
  const deadline = Date.now() + CONNECT_TIMEOUT_MS;
  for (;;) {
    try {
      return await connections.connect();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      if (codeOf(error) === NO_SUCH_DATABASE) return await createDatabase(connections, name);
      if (!STILL_STARTING.includes(codeOf(error))) throw error;
      await sleep(250);
    }
  }
}

async function createDatabase(connections: Connections, name: string): Promise<Session> {
  const client = await connections.connect('postgres');
  try {
    await client.query(
      `CREATE DATABASE ${pg.escapeIdentifier(name)} ENCODING 'UTF8' TEMPLATE template0`,
    );
  } catch (error) {
    if (!ALREADY_CREATED.includes(codeOf(error))) throw error;
  } finally {
    await client.end();
  }
  return connections.connect();
}

function migrate(connections: Connections, logger: Logger): Promise<void> {
  return withMigrations(connections, async (executor, source) => {
    await source.query(MIGRATION_LIMITS);
    await source.query(MIGRATION_LOCK);
    const pending = await pendingMigrations(executor);
    if (pending.length === 0) return;
    await executor.executePendingMigrations();
    logger.info({ migrations: pending }, 'Migrated the database');
  });
}

async function pendingMigrations(executor: MigrationExecutor): Promise<string[]> {
  const known = (await findMigrations()).map(({ name }) => name);
  const applied = (await executor.getExecutedMigrations()).map(({ name }) => name);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown === undefined) return known.filter((name) => !applied.includes(name));
  throw new StorageError(
    `The database belongs to a newer release (it has the migration ${unknown}). Upgrade this program, or restore a backup into another database.`,
  );
}

/** One connection does it all, so a lock taken on it lasts exactly as long as the work. */
async function withMigrations<T>(
  connections: Connections,
  work: (executor: MigrationExecutor, source: DataSource) => Promise<T>,
): Promise<T> {
  const source = await new DataSource({
    ...dataSourceOptions(connections.poolConfig(1, { holdsLocks: true })),
    migrations: await findMigrations(),
    migrationsTableName: 'contracts_migrations',
  }).initialize();
  try {
    return await work(new MigrationExecutor(source), source);
  } finally {
    await source.destroy();
  }
}

function explain(error: unknown, { host, port, database }: PostgresSettings): StorageError {
  if (error instanceof StorageError) return error;
  const reason = (error as Error).message || codeOf(error);
  return new StorageError(
    `Cannot use the database "${database}" at ${host}:${port}: ${reason}. ${adviceFor(codeOf(error))}`,
    { cause: error },
  );
}

function adviceFor(code: string): string {
  if (code === '28P01') return 'Check POSTGRES_USER and POSTGRES_PASSWORD, or DATABASE_URL.';
  if (code === '28000') return 'Check POSTGRES_USER and POSTGRES_SSL, or DATABASE_URL.';
  if (code === AUTH_METHOD_REFUSED) {
    return 'Your require_auth or channel_binding rules it out. Channel binding needs TLS and scram-sha-256 in pg_hba.conf.';
  }
  if (code === '42501' || code === '3F000') {
    return 'Make this user the owner of the database, or grant it USAGE and CREATE on the schema.';
  }
  if (code === '25006') return READ_ONLY_ADVICE;
  if (code === '42P07') return 'It holds other tables: name an empty one in POSTGRES_DATABASE.';
  if (/CERT|TLS|SSL|SIGNATURE/.test(code)) return 'Check POSTGRES_SSL and POSTGRES_SSL_CA.';
  return 'Check that PostgreSQL runs there, and POSTGRES_HOST, POSTGRES_PORT and POSTGRES_SSL, or DATABASE_URL.';
}
