import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { setTimeout as sleep } from 'node:timers/promises';
import { silentLogger } from '#libs/logging';
import { connect, startPostgres } from '../../../../test/support/postgres.js';
import { startProxy } from '../../../../test/support/proxy.js';
import { waitFor } from '../../../../test/support/wait.js';
import { Database } from './database.js';
import { LEASE_MS } from './time-limits.js';

const UNAVAILABLE = {
  code: 'database-unavailable',
  details: { retryAfterSeconds: expect.any(Number) },
};

let server, direct: Database;
const closers: (() => unknown)[] = [];

async function open(settings = {}) {
  const database = await Database.open({ ...server.settings, ...settings }, silentLogger);
  closers.push(() => database.close());
  return database;
}

async function openBehindProxy() {
  const proxy = await startProxy(server.settings.port);
  closers.push(() => proxy.close());
  return { proxy, database: await open({ port: proxy.port }) };
}

const lock = (tx, key: number) => tx.query('SELECT pg_advisory_xact_lock($1)', [key]);
const hasNote = async (text: string) =>
  (await direct.query('SELECT FROM notes WHERE text = $1', [text])).length > 0;

beforeAll(async () => {
  server = await startPostgres();
  direct = await open();
  await direct.query('CREATE TABLE notes (text text)');
});

afterAll(async () => {
  await Promise.all(closers.map((close) => close()));
  await server.close();
});

// These mostly wait for time limits to pass, so they wait side by side, five at a time.
describe('leases and pings', () => {
  it.concurrent('last while their holder lives, however long it takes', async () => {
    const outcome = await direct.withLock('slow', () =>
      direct.transaction(async (tx) => {
        await tx.query("INSERT INTO notes VALUES ('slow')");
        await sleep(LEASE_MS + 1000);
        return 'committed';
      }),
    );
    expect([outcome, await hasNote('slow')]).toEqual(['committed', true]);
  });

  it.concurrent('pass to a successor, and a holder that was cut off changes nothing', async () => {
    const { proxy, database } = await openBehindProxy();
    await database.withLock('cut off', async (lost) => {
      proxy.links.at(-1).silent = true;
      await waitFor(() => direct.withLock('cut off', async () => true), 'the successor');
      expect(() => lost.throwIfAborted()).toThrow();
      const insert = "INSERT INTO notes VALUES ('cut off')";
      await expect(database.query(insert)).rejects.toMatchObject(UNAVAILABLE);
      await expect(database.run((sql) => sql.query(insert))).rejects.toMatchObject(UNAVAILABLE);
      await expect(database.transaction((tx) => tx.query(insert))).rejects.toMatchObject(
        UNAVAILABLE,
      );
    });
    expect(await hasNote('cut off')).toBe(false);
  });

  it.concurrent('end a transaction whose replica stopped halfway through a statement', async () => {
    const stalled = await connect(server.settings);
    await stalled.query("SET application_name = 'contracts-registry'; BEGIN");
    await lock(stalled, 1);
    // The first message of a statement, and never the rest.
    stalled.connection.parse({ text: 'SELECT 1' });
    await direct.transaction((tx) => lock(tx, 1));
    await expect(stalled.query('COMMIT')).rejects.toThrow();
  });

  it.concurrent('give up with a refusal on a lock that something else never frees', async () => {
    const stranger = await connect(server.settings);
    await stranger.query('SELECT pg_advisory_lock(2)');
    await expect(direct.transaction((tx) => lock(tx, 2))).rejects.toMatchObject({
      kind: 'unavailable',
      details: UNAVAILABLE.details,
    });
    await stranger.end();
  });

  it.concurrent('refuse the commit of a holder that has not yet heard of its loss', async () => {
    const { proxy, database } = await openBehindProxy();
    const write = database.withLock('unheard', async () => {
      proxy.links.at(-1).silent = true;
      await direct.query(
        `SELECT pg_terminate_backend(pid, 5000) FROM pg_locks
         WHERE (classid::bigint << 32 | objid::bigint) = hashtextextended('unheard', 7411)`,
      );
      await database.query("INSERT INTO notes VALUES ('unheard')");
    });
    await expect(write).rejects.toMatchObject(UNAVAILABLE);
    expect(await hasNote('unheard')).toBe(false);
  });

  it.concurrent('do not mistake a slow statement for a dead connection', async () => {
    expect(await direct.query('SELECT 1 AS one FROM pg_sleep(5)')).toEqual([{ one: 1 }]);
  });

  it.concurrent('replace connections that go silent while new ones work', async () => {
    const { proxy, database } = await openBehindProxy();
    const useWholePool = () =>
      Promise.all(Array.from({ length: 10 }, () => database.query('SELECT pg_sleep(0.1)')));
    await useWholePool();
    proxy.silenceOpenLinks();

    await expect(database.query('SELECT 1')).rejects.toMatchObject(UNAVAILABLE);
    expect(await waitFor(useWholePool, 'new connections', 30_000)).toHaveLength(10);
  });
});

describe("the server's own limits", () => {
  it('statement_timeout is a refusal with Retry-After, and is set where there is none', async () => {
    const database = await open({ options: '-c statement_timeout=1s' });
    await expect(database.query('SELECT pg_sleep(5)')).rejects.toMatchObject(UNAVAILABLE);
    const show = (tx) => tx.query('SHOW statement_timeout');
    expect(await show(direct)).toEqual([{ statement_timeout: '30s' }]);
    expect(await database.transaction(show, { long: true })).toEqual([
      { statement_timeout: '10min' },
    ]);
  });

  it('idle_session_timeout ends no LISTEN, and so empties no cache', async () => {
    const database = await open({ options: '-c idle_session_timeout=200ms' });
    const heard = [];
    database.subscribe((tags) => heard.push(tags));
    await direct.query('SELECT pg_sleep(1)');
    await direct.transaction(async (tx) => tx.announce('later'));
    await waitFor(() => heard.length > 0, 'the announcement');
    expect(heard).toEqual([['later']]);
  });
});
