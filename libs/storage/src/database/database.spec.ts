import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { createTestDatabase, type TestDatabase } from '../../../../test/support/postgres.js';
import { waitFor } from '../../../../test/support/wait.js';
import { Database } from './database.js';
import { findMigrations } from './discovery.js';
import { inspectDatabase } from './preparation.js';

let testDatabase: TestDatabase;
let here: Database;
let there: Database;

const open = (settings = testDatabase.settings) => Database.open(settings, silentLogger);
const announce = (database: Database, tags: string[]) =>
  database.transaction(async (tx) => tags.forEach((tag) => tx.announce(tag)));

beforeAll(async () => {
  testDatabase = await createTestDatabase();
  [here, there] = await Promise.all([open(), open()]);
  await here.query('CREATE TABLE notes (id integer PRIMARY KEY, text text)');
});

afterAll(async () => {
  await Promise.all([here.close(), there.close()]);
  await testDatabase.drop();
});

describe('opening', () => {
  it('creates a missing database and migrates once, though replicas start together', async () => {
    const missing = await createTestDatabase();
    await missing.drop();
    expect(await inspectDatabase(missing.settings)).toBe('to be created at the first start');

    const replicas = await Promise.all([1, 2, 3].map(() => open(missing.settings)));
    const applied = await replicas[0].query('SELECT name FROM contracts_migrations');
    expect(applied).toHaveLength((await findMigrations()).length);
    expect(await inspectDatabase(missing.settings)).toMatch(/up to date/);
    await Promise.all(replicas.map((replica) => replica.close()));
    await missing.drop();
  });

  it('refuses a database from a newer release', async () => {
    await here.query("INSERT INTO contracts_migrations (timestamp, name) VALUES (9e12, 'Future')");
    await expect(open()).rejects.toThrow(/newer release .*Future/);
    await here.query("DELETE FROM contracts_migrations WHERE name = 'Future'");
  });

  it('commits durably where the default of the server does not', async () => {
    await here.query(
      `ALTER DATABASE ${testDatabase.settings.database} SET synchronous_commit = off`,
    );
    const database = await open();
    expect(await database.query('SHOW synchronous_commit')).toEqual([{ synchronous_commit: 'on' }]);
    await database.close();
  });
});

describe('statements', () => {
  it('gives plain rows for every kind', async () => {
    expect(await here.query('INSERT INTO notes VALUES ($1) RETURNING id', [1])).toEqual([
      { id: 1 },
    ]);
    expect(await here.query('UPDATE notes SET id = 2 RETURNING id')).toEqual([{ id: 2 }]);
    expect(await here.query('DELETE FROM notes RETURNING id')).toEqual([{ id: 2 }]);
    expect(await here.query('DELETE FROM notes')).toEqual([]);
  });

  it('passes on an error that is not an outage', async () => {
    await expect(here.query('SELECT 1 / 0')).rejects.toMatchObject({ code: '22012' });
  });
});

describe('transactions', () => {
  it('rolls back and announces nothing when the work throws', async () => {
    const heard = [];
    const unsubscribe = here.subscribe((tags) => heard.push(tags));
    const failing = here.transaction(async (tx) => {
      await tx.query('INSERT INTO notes VALUES (10)');
      tx.announce('notes');
      throw new Error('no');
    });
    await expect(failing).rejects.toThrow('no');
    unsubscribe();
    expect(await here.query('SELECT FROM notes WHERE id = 10')).toEqual([]);
    expect(heard).not.toContainEqual(['notes']);
  });

  it('never reports a commit after a swallowed error', async () => {
    const swallowing = here.transaction((tx) => tx.query('SELECT 1 / 0').catch(() => []));
    await expect(swallowing).rejects.toMatchObject({ code: '22012' });
  });

  it('runs statements that are sent at once in their order', async () => {
    const rows = await here.transaction((tx) =>
      Promise.all([
        tx.query(`SELECT set_config('test.word', 'set', true)`),
        tx.query(`SELECT current_setting('test.word') AS word`),
      ]),
    );
    expect(rows[1]).toEqual([{ word: 'set' }]);
  });

  it('gives the statements behind a failed one its error', async () => {
    const failing = here.transaction((tx) => {
      tx.query('SELECT 1 / 0').catch(() => undefined);
      return tx.query('SELECT 1');
    });
    await expect(failing).rejects.toMatchObject({ code: '22012' });
  });

  it('takes no statement once it is being rolled back', async () => {
    await here.query('CREATE TABLE late (n integer)');
    let late;
    const failing = here.transaction((tx) => {
      late = tx.query('SELECT pg_sleep(0.05)').then(() => tx.query('INSERT INTO late VALUES (1)'));
      late = late.catch(() => 'refused');
      return Promise.reject(new Error('Its own fault.'));
    });
    await expect(failing).rejects.toThrow('Its own fault.');
    expect(await late).toBe('refused');
    expect(await here.query('SELECT FROM late')).toEqual([]);
  });

  it('runs the loser of a deadlock again', async () => {
    let holders = 0;
    const lockBoth = (first: number, second: number) =>
      here.transaction(async (tx) => {
        await tx.query('SELECT pg_advisory_xact_lock($1)', [first]);
        holders += 1;
        await waitFor(() => holders >= 2, 'both first locks');
        await tx.query('SELECT pg_advisory_xact_lock($1)', [second]);
        return first;
      });
    expect(await Promise.all([lockBoth(1, 2), lockBoth(2, 1)])).toEqual([1, 2]);
    expect(holders).toBeGreaterThan(2);
  });

  it('reads one state throughout a snapshot', async () => {
    const seen = await here.transaction(
      async (tx) => {
        await tx.query('SELECT FROM notes');
        await there.query('INSERT INTO notes VALUES (20)');
        return tx.query('SELECT FROM notes WHERE id = 20');
      },
      { snapshot: true },
    );
    expect(seen).toEqual([]);
  });
});

describe('announcements', () => {
  it('drops cached values here at once, and on other replicas', async () => {
    let value = 'old';
    const read = (database: Database) => database.cache.get('subject:a', 'k', async () => value);
    await Promise.all([read(here), read(there)]);
    value = 'new';
    await announce(here, ['subject:a']);
    expect(await read(here)).toBe('new');
    await waitFor(async () => (await read(there)) === 'new', 'the other replica');
  });

  it('carries more tags than fit in one notification', async () => {
    const tags = Array.from({ length: 300 }, (_, index) => `subject:${'é'.repeat(200)}${index}`);
    const heard = [];
    const unsubscribe = there.subscribe((some) => some !== 'all' && heard.push(...some));
    await announce(here, tags);
    await waitFor(() => heard.length >= tags.length, 'every tag');
    unsubscribe();
    expect(heard).toEqual(tags);
  });

  it('announces everything in place of a tag too long to send', async () => {
    const heard = new Promise((resolve) => there.subscribe(resolve));
    await announce(here, ['x'.repeat(9000)]);
    expect(await heard).toBe('all');
  });
});

describe('withLock', () => {
  it('lets one holder in at a time, on any replica', async () => {
    const attempt = (database: Database, key: string) => database.withLock(key, async () => 'ran');
    const meanwhile = await here.withLock('job', () =>
      Promise.all([attempt(here, 'job'), attempt(there, 'job'), attempt(there, 'other')]),
    );
    expect(meanwhile).toEqual([undefined, undefined, 'ran']);
    expect(await attempt(there, 'job')).toBe('ran');
  });

  it('lets go when the work throws', async () => {
    await expect(here.withLock('job', () => Promise.reject(new Error('no')))).rejects.toThrow('no');
    expect(await there.withLock('job', async () => 'ran')).toBe('ran');
  });
});
