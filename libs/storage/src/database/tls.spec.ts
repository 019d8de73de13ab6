import { afterAll, beforeAll, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { Environment, readPostgresSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import { selfSignedCertificate } from '../../../../test/support/certificate.js';
import { removeFolder, temporaryFolder } from '../../../../test/support/folders.js';
import { startPostgres } from '../../../../test/support/postgres.js';
import { command, describeNeeding } from '../../../../test/support/requirements.js';
import { accountFor, handOver } from '../embedded/account.js';
import { Database } from './database.js';

describeNeeding(command('openssl'), 'PostgreSQL over TLS', () => {
  let server, folder, cert;

  async function isEncrypted(variables) {
    const settings = readPostgresSettings(new Environment({ ...server.env, ...variables }));
    const database = await Database.open(settings, silentLogger);
    const [{ ssl }] = await database.query(
      'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
    );
    await database.close();
    return ssl;
  }

  beforeAll(async () => {
    const pair = selfSignedCertificate();
    cert = pair.cert;
    folder = temporaryFolder('tls');
    const file = path.join(folder, 'server.pem');
    fs.writeFileSync(file, pair.cert + pair.key, { mode: 0o600 });
    handOver(folder, accountFor(folder));
    server = await startPostgres({ ssl: 'on', ssl_cert_file: file, ssl_key_file: file });
  });

  afterAll(async () => {
    await server.close();
    removeFolder(folder);
  });

  it('encrypts when asked to', async () => {
    expect(await isEncrypted({})).toBe(false);
    expect(await isEncrypted({ POSTGRES_SSL: 'require' })).toBe(true);
    expect(await isEncrypted({ POSTGRES_SSL_CA: cert })).toBe(true);
  });

  it('refuses a certificate that it cannot verify', async () => {
    await expect(isEncrypted({ POSTGRES_SSL: 'true' })).rejects.toThrow(/POSTGRES_SSL_CA/);
  });
});
