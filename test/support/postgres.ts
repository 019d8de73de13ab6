import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import pg from 'pg';
import { Environment, type PostgresSettings, readPostgresSettings } from '#libs/config';
import { EmbeddedPostgres } from '#libs/storage';
import { removeAfterExit, removeFolder, temporaryFolder } from './folders.js';
import { freePort } from './ports.js';

export interface TestDatabase {
  settings: PostgresSettings;
  /** The same, as the product's environment. */
  env: Record<string, string>;
  drop(): Promise<void>;
}

export interface PrivatePostgres extends Omit<TestDatabase, 'drop'> {
  stop(): Promise<void>;
  /** Ends it as a crash would, with no checkpoint. */
  kill(): Promise<void>;
  /** Starts it again on the same port and data, stopping it first if it runs. */
  restart(options?: { asStandby: boolean }): Promise<void>;
  /** Stops it and removes its data. */
  close(): Promise<void>;
}

// Tests end processes, never the machine, so the system's cache is as good as the disk.
const PARAMETERS = { fsync: 'off', max_connections: 300 };

let sharedServer: Promise<Record<string, string>> | undefined;

/** An empty database on the server in TEST_DATABASE_URL, or on this process's embedded one. */
export async function createTestDatabase(): Promise<TestDatabase> {
  const server = await (sharedServer ??= findOrStartSharedServer());
  const name = `contracts_test_${randomBytes(6).toString('hex')}`;
  await administer(server, `CREATE DATABASE ${name} ENCODING 'UTF8' TEMPLATE template0`);
  const env = { ...server, POSTGRES_DATABASE: name };
  if (server.DATABASE_URL !== undefined) {
    Object.assign(env, { DATABASE_URL: withDatabase(server.DATABASE_URL, name) });
  }
  return {
    settings: settingsOf(env),
    env,
    drop: () => administer(server, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`),
  };
}

/** A server on loopback TCP for one test to break. The product creates its database. */
export async function startPostgres(
  extraParameters: Record<string, string> = {},
): Promise<PrivatePostgres> {
  const folder = temporaryFolder('postgres');
  removeAfterExit(folder);
  const port = await freePort();
  const parameters = { ...PARAMETERS, listen_addresses: '127.0.0.1', port, ...extraParameters };
  let server = await EmbeddedPostgres.start(folder, { parameters });
  const env = { POSTGRES_HOST: '127.0.0.1', POSTGRES_PORT: String(port) };
  return {
    settings: settingsOf(env),
    env,
    stop: () => server.stop(),
    kill: () => server.stop('SIGQUIT'),
    async restart({ asStandby } = { asStandby: false }) {
      await server.stop();
      const signal = path.join(folder, 'postgres/data/standby.signal');
      if (asStandby) fs.writeFileSync(signal, '');
      else fs.rmSync(signal, { force: true });
      server = await EmbeddedPostgres.start(folder, { parameters });
    },
    async close() {
      await server.stop('SIGQUIT');
      removeFolder(folder);
    },
  };
}

/** Jest loads this module afresh for each test file, so the address is kept on disk. */
async function findOrStartSharedServer(): Promise<Record<string, string>> {
  const url = process.env.TEST_DATABASE_URL;
  if (url) return { DATABASE_URL: url };

  const thisProcess = `${process.pid}-${Math.round(performance.timeOrigin).toString(36)}`;
  const folder = path.join(os.tmpdir(), `contracts-pg-${thisProcess}`);
  const hostFile = path.join(folder, 'host');
  if (!fs.existsSync(hostFile)) {
    removeAfterExit(folder);
    const { settings } = await EmbeddedPostgres.start(folder, { parameters: PARAMETERS });
    if (!settings.host.startsWith(folder)) removeAfterExit(settings.host);
    fs.writeFileSync(hostFile, settings.host);
  }
  return { POSTGRES_HOST: fs.readFileSync(hostFile, 'utf8') };
}

function settingsOf(env: Record<string, string>): PostgresSettings {
  return readPostgresSettings(new Environment(env));
}

function withDatabase(url: string, name: string): string {
  return Object.assign(new URL(url), { pathname: `/${name}` }).href;
}

async function administer(server: Record<string, string>, sql: string): Promise<void> {
  const client = await connect(settingsOf({ POSTGRES_DATABASE: 'postgres', ...server }));
  await client.query(sql).finally(() => client.end());
}

/** A plain connection, with none of the product's time limits. */
export async function connect(settings: PostgresSettings): Promise<pg.Client> {
  const { host, port, user, password, database, tls } = settings;
  const client = new pg.Client({ host, port, user, password, database, ssl: tls ?? false });
  await client.on('error', () => undefined).connect();
  return client;
}
