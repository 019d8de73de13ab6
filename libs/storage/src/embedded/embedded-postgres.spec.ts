import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { silentLogger } from '#libs/logging';
import { removeFolder, temporaryFolder } from '../../../../test/support/folders.js';
import { waitFor } from '../../../../test/support/wait.js';
import { Database } from '../database/index.js';
import { EmbeddedPostgres } from './embedded-postgres.js';
import { lockDataFolder } from './folder-lock.js';
import { readPidFile } from './pid-file.js';

// Private to its owner, too long for a socket, and awkward for a shell.
const parent = temporaryFolder('embedded');
fs.chmodSync(parent, 0o700);
const dataDir = path.join(parent, `my données, ${'long '.repeat(20)}`, 'data');
const cluster = path.join(dataDir, 'postgres', 'data');

afterAll(() => removeFolder(parent));

describe('EmbeddedPostgres', () => {
  let server: EmbeddedPostgres, database: Database;

  async function start() {
    server = await EmbeddedPostgres.start(dataDir);
    database = await Database.open(server.settings, silentLogger);
  }

  async function stop() {
    await database.close();
    await server.stop();
  }

  const registryId = () => database.query('SELECT id FROM registry');

  beforeAll(start);
  afterAll(stop);

  it('writes through to the disk, and listens only in a private folder', async () => {
    expect(await database.query('SHOW fsync')).toEqual([{ fsync: 'on' }]);
    expect(await database.query('SHOW listen_addresses')).toEqual([{ listen_addresses: '' }]);
    expect(fs.statSync(server.settings.host).mode & 0o777).toBe(0o700);
  });

  it('comes back by itself after its process is killed', async () => {
    const before = await registryId();
    const { pid } = readPidFile(cluster);
    process.kill(pid, 'SIGKILL');
    await waitFor(() => readPidFile(cluster).pid !== pid, 'a new server');
    expect(await waitFor(registryId, 'an answer')).toEqual(before);
  });

  it('starts on the same data though a stranger now has the recorded process id', async () => {
    const before = await registryId();
    const lines = fs.readFileSync(path.join(cluster, 'postmaster.pid'), 'utf8').split('\n');
    const runFolder = server.settings.host;
    await stop();
    expect(fs.existsSync(runFolder)).toBe(false);

    fs.writeFileSync(
      path.join(cluster, 'postmaster.pid'),
      lines.with(0, `${process.pid}`).join('\n'),
    );
    await start();
    expect(await registryId()).toEqual(before);
  });

  it('says why it cannot start', async () => {
    await stop();
    const attempt = EmbeddedPostgres.start(dataDir, { parameters: { no_such_setting: 1 } });
    await expect(attempt).rejects.toThrow(/did not start: .*no_such_setting.*server\.log/);
    await start();
  });
});

describe('lockDataFolder', () => {
  it('refuses a second claim until the first is released', async () => {
    const first = await lockDataFolder(dataDir);
    await expect(lockDataFolder(dataDir)).rejects.toThrow(
      `Another server (process ${process.pid})`,
    );
    first.release();
    (await lockDataFolder(dataDir)).release();
  });

  it('never lets two simultaneous claims both win', async () => {
    const claims = await Promise.allSettled([1, 2, 3, 4].map(() => lockDataFolder(dataDir)));
    const winners = claims.filter(({ status }) => status === 'fulfilled');
    expect(winners.length).toBeLessThanOrEqual(1);
    winners.forEach(({ value }) => value.release());
  });

  it('names the setting where the folder cannot be made', async () => {
    const file = path.join(parent, 'file');
    fs.writeFileSync(file, '');
    await expect(lockDataFolder(file)).rejects.toThrow(/Cannot write .*CONTRACTS_DATA_DIR/);
  });
});
