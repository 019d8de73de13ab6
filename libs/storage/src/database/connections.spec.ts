import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { Environment, readPostgresSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import { selfSignedCertificate } from '../../../../test/support/certificate.js';
import { removeFolder, temporaryFolder } from '../../../../test/support/folders.js';
import { freePort } from '../../../../test/support/ports.js';
import { connect, startPostgres } from '../../../../test/support/postgres.js';
import { startProxy } from '../../../../test/support/proxy.js';
import { command, describeNeeding } from '../../../../test/support/requirements.js';
import { waitFor } from '../../../../test/support/wait.js';
import { accountFor, handOver } from '../embedded/account.js';
import { Connections } from './connections.js';
import { Database } from './database.js';
import { inspectDatabase } from './preparation.js';

const HBA = `
host all clear 127.0.0.1/32 password
host all scram 127.0.0.1/32 scram-sha-256
hostssl all tls_only 127.0.0.1/32 trust
host all postgres,limited 127.0.0.1/32 trust`;

const SET_UP = `
  CREATE ROLE clear LOGIN PASSWORD 'hunter2'; CREATE ROLE scram LOGIN PASSWORD 'se:cret';
  CREATE ROLE tls_only LOGIN; CREATE ROLE limited LOGIN`;

const settingsOf = (variables) => readPostgresSettings(new Environment(variables));

describeNeeding(command('openssl'), 'connecting to PostgreSQL', () => {
  let secure, plain, folder, admin;
  const file = (name: string) => path.join(folder, name);
  const urlOf = (server, user: string, query = '', database = 'postgres') =>
    `postgres://${user}@127.0.0.1:${server.settings.port}/${database}?${query}`;

  async function isEncrypted(DATABASE_URL: string, variables = {}) {
    const session = await new Connections(settingsOf({ DATABASE_URL, ...variables })).connect();
    const { rows } = await session.query(
      'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
    );
    await session.end();
    return rows[0].ssl;
  }

  beforeAll(async () => {
    const pair = selfSignedCertificate();
    folder = temporaryFolder('tls');
    fs.writeFileSync(file('server.pem'), pair.cert + pair.key, { mode: 0o600 });
    fs.writeFileSync(file('ca.pem'), pair.cert);
    fs.writeFileSync(file('hba'), HBA);
    handOver(folder, accountFor(folder));
    const pem = file('server.pem');
    [secure, plain] = await Promise.all([
      startPostgres({ ssl: 'on', ssl_cert_file: pem, ssl_key_file: pem, hba_file: file('hba') }),
      startPostgres(),
    ]);
    admin = await connect({ ...secure.settings, database: 'postgres' });
    await admin.query(SET_UP);
  });

  afterAll(async () => {
    await Promise.all([secure.close(), plain.close()]);
    removeFolder(folder);
  });

  describe('over TLS', () => {
    it('encrypts when any setting asks for it', async () => {
      const url = urlOf(secure, 'postgres');
      expect(await isEncrypted(url)).toBe(false);
      expect(await isEncrypted(url, { POSTGRES_SSL: 'require' })).toBe(true);
      expect(await isEncrypted(url, { POSTGRES_SSL_CA: file('ca.pem') })).toBe(true);
      expect(
        await isEncrypted(url, { PGSSLMODE: 'verify-full', PGSSLROOTCERT: file('ca.pem') }),
      ).toBe(true);
      expect(await isEncrypted(`${url}sslmode=verify-ca&sslrootcert=${file('ca.pem')}`)).toBe(true);
      expect(await isEncrypted(`${url}sslnegotiation=direct`)).toBe(true);
    });

    it('under PGSSLMODE=verify-full, refuses an unknown certificate and a server without TLS', async () => {
      const open = (server) =>
        Database.open(settingsOf({ ...server.env, PGSSLMODE: 'verify-full' }), silentLogger);
      await expect(open(secure)).rejects.toThrow(/POSTGRES_SSL_CA/);
      await expect(open(plain)).rejects.toThrow(/does not support SSL/);
    });

    it('takes what the server offers under prefer and allow', async () => {
      expect(await isEncrypted(urlOf(secure, 'postgres', 'sslmode=prefer'))).toBe(true);
      expect(await isEncrypted(urlOf(plain, 'postgres', 'sslmode=prefer'))).toBe(false);
      expect(await isEncrypted(urlOf(secure, 'postgres', 'sslmode=allow'))).toBe(false);
      expect(await isEncrypted(urlOf(secure, 'tls_only', 'sslmode=allow'))).toBe(true);
    });

    it('under channel_binding=require, signs in by bound SCRAM and nothing else', async () => {
      const bound = (user: string) => isEncrypted(urlOf(secure, user, 'channel_binding=require'));
      expect(await bound('scram:se%3Acret')).toBe(true);
      await expect(bound('postgres')).rejects.toThrow(/method is none/);
      await expect(bound('clear:hunter2')).rejects.toThrow(/method is password/);
    });
  });

  it('sends no password by a method that require_auth rules out', async () => {
    const proxy = await startProxy(secure.settings.port);
    const url = urlOf({ settings: proxy }, 'clear:hunter2');
    await expect(isEncrypted(`${url}require_auth=scram-sha-256`)).rejects.toThrow(/is password/);
    await isEncrypted(`${url}require_auth=password`);
    proxy.close();
    expect(proxy.links.map(({ sent }) => sent.includes('hunter2'))).toEqual([false, true]);
  });

  it('finds its password in a password file', async () => {
    fs.writeFileSync(file('pgpass'), '*:*:*:other:no\n127.0.0.1:*:postgres:scram:se\\:cret\n');
    expect(await isEncrypted(urlOf(secure, 'scram'), { PGPASSFILE: file('pgpass') })).toBe(false);
  });

  it('is told by doctor which privilege it lacks, and works in the schema that options names', async () => {
    await admin.query('CREATE DATABASE shared');
    const as = (query: string, database = 'shared') =>
      settingsOf({ DATABASE_URL: urlOf(secure, 'limited', query, database) });
    const ownSchema = as('options=-c%20search_path%3Down');
    await expect(inspectDatabase(as('', 'missing'))).rejects.toThrow(/may not create it/);
    await expect(inspectDatabase(as(''))).rejects.toThrow(
      'GRANT CREATE ON SCHEMA public TO limited',
    );
    await expect(inspectDatabase(ownSchema)).rejects.toThrow(/names no schema/);

    const owner = await connect({ ...secure.settings, database: 'shared' });
    await owner.query('CREATE SCHEMA own AUTHORIZATION limited');
    await (await Database.open(ownSchema, silentLogger)).close();
    expect((await owner.query('SELECT FROM own.registry')).rowCount).toBe(1);
    expect(await inspectDatabase(ownSchema)).toBe('up to date');
  });

  it('knows a standby, and among several hosts follows the primary through a failover', async () => {
    for (const { settings } of [secure, plain])
      await (await Database.open(settings, silentLogger)).close();
    await plain.restart({ asStandby: true });
    await expect(inspectDatabase(plain.settings)).rejects.toThrow(/read-only, as a standby is/);
    const standby = await Database.open(plain.settings, silentLogger);
    expect(await standby.health()).toEqual({ state: 'read-only' });
    await standby.close();

    const ports = [await freePort(), plain.settings.port, secure.settings.port];
    const DATABASE_URL = `postgres://${ports.map((port) => `127.0.0.1:${port}`).join()}`;
    const database = await Database.open(settingsOf({ DATABASE_URL }), silentLogger);
    const portInUse = async () => Number((await database.query('SHOW port'))[0].port);
    expect(await portInUse()).toBe(secure.settings.port);
    await Promise.all([secure.restart({ asStandby: true }), plain.restart()]);
    await waitFor(async () => (await portInUse()) === plain.settings.port, 'the new primary');
    expect(await waitFor(() => database.health(), 'health')).toEqual({ state: 'up' });
    await database.close();
  });
});
