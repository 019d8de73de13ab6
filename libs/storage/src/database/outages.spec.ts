import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { startPostgres } from '../../../../test/support/postgres.js';
import { startProxy } from '../../../../test/support/proxy.js';
import { waitFor } from '../../../../test/support/wait.js';
import { Database } from './database.js';

const UNAVAILABLE = { code: 'database-unavailable' };

let server, proxy, database: Database, other: Database;

const readNote = () =>
  database.cache.get('note', '', async () => {
    const [note] = await database.query<{ text: string }>('SELECT text FROM note');
    return note.text;
  });

const writeNote = (text: string) =>
  other.transaction(async (tx) => {
    await tx.query('UPDATE note SET text = $1', [text]);
    tx.announce('note');
  });

/** Starts a statement that would never end, and gives its outcome once it is running. */
async function startEndlessStatement() {
  const outcome = database.transaction((tx) => tx.query('SELECT pg_sleep(1000)')).catch((e) => e);
  const sleepers = "SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
  await waitFor(async () => (await other.query(sleepers)).length > 0, 'the statement');
  return { outcome };
}

beforeAll(async () => {
  server = await startPostgres();
  other = await Database.open(server.settings, silentLogger);
  await other.query("CREATE TABLE note AS SELECT '' AS text");
});

beforeEach(async () => {
  proxy = await startProxy(server.settings.port);
  await waitFor(() => writeNote('first').then(() => true), 'the database');
  database = await Database.open({ ...server.settings, port: proxy.port }, silentLogger);
  await readNote();
});

afterEach(async () => {
  proxy.close();
  await database.close();
});

afterAll(async () => {
  await other.close();
  await server.close();
});

describe('when the database is lost', () => {
  it.each(['stop', 'kill'])(
    '%s: refuses work, serves what is cached, and recovers',
    async (end) => {
      const { outcome } = await startEndlessStatement();
      const lockLost = database.withLock('job', async (lost) => {
        await server[end]();
        await waitFor(() => lost.aborted, 'the lock to be lost');
        return lost.reason;
      });
      expect(await outcome).toMatchObject(UNAVAILABLE);
      expect(await lockLost).toMatchObject(UNAVAILABLE);
      await expect(database.query('SELECT 1')).rejects.toMatchObject(UNAVAILABLE);
      await expect(database.withLock('job', async () => 1)).rejects.toMatchObject(UNAVAILABLE);
      expect(await readNote()).toBe('first');

      await server.restart();
      await writeNote('second');
      await waitFor(async () => (await readNote()) === 'second', 'the new value');
      await waitFor(() => database.cache.trusted, 'notifications');
    },
  );

  it('does not hang where the network goes silent', async () => {
    const { outcome } = await startEndlessStatement();
    proxy.partition(true);
    await writeNote('second');
    expect(await outcome).toMatchObject(UNAVAILABLE);
    await expect(database.query('SELECT 1')).rejects.toMatchObject(UNAVAILABLE);
    expect(await readNote()).toBe('first');

    proxy.partition(false);
    await waitFor(async () => (await readNote()) === 'second', 'the missed change');
  });

  it('takes a server that turned read-only for an outage', async () => {
    const write = database.transaction(async (tx) => {
      await tx.query('SET TRANSACTION READ ONLY');
      await tx.query('DELETE FROM note');
    });
    await expect(write).rejects.toMatchObject(UNAVAILABLE);
  });
});

describe('when only the notification connection dies, silently', () => {
  it('finds out, drops what it may have missed, and tells subscribers', async () => {
    const heard = [];
    database.subscribe((tags) => heard.push(tags));
    proxy.links.findLast(({ sent }) => sent.includes('LISTEN')).silent = true;
    await writeNote('second');

    await waitFor(async () => (await readNote()) === 'second', 'the missed change');
    await waitFor(() => heard.includes('all'), 'subscribers to be told');
  });
});
