import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { InProcessTransport, OutboxRelay } from '#libs/events';
import { silentLogger } from '#libs/logging';
import { createTestDatabase } from '../../../../test/support/postgres.js';
import { waitFor } from '../../../../test/support/wait.js';
import { Database } from '../database/index.js';
import { OUTBOX_TAG, PostgresOutbox } from './postgres-outbox.js';

let testDatabase, replicas: Database[], outbox: PostgresOutbox;
const relays = [];

const add = (...events: object[]) =>
  replicas[0].transaction(async (tx) => {
    for (const event of events) await tx.query('INSERT INTO outbox (event) VALUES ($1)', [event]);
    tx.announce(OUTBOX_TAG);
  });

const emptied = () => waitFor(async () => (await outbox.lag()).unsent === 0, 'an empty outbox');

function relay(database: Database, handler) {
  const transport = new InProcessTransport();
  transport.consume(handler);
  relays.push(new OutboxRelay(new PostgresOutbox(database), transport, silentLogger));
  relays.at(-1).start();
}

beforeAll(async () => {
  testDatabase = await createTestDatabase();
  replicas = await Promise.all(
    [1, 2].map(() => Database.open(testDatabase.settings, silentLogger)),
  );
  outbox = new PostgresOutbox(replicas[0]);
});

afterEach(async () => {
  await Promise.all(relays.splice(0).map((each) => each.stop()));
  await replicas[0].query('TRUNCATE outbox');
});

afterAll(async () => {
  await Promise.all(replicas.map((database) => database.close()));
  await testDatabase.drop();
});

describe('the outbox and its relay', () => {
  it('delivers each event once and in order, though two replicas relay', async () => {
    const events = Array.from({ length: 500 }, (_, version) => ({ version }));
    const received = [];
    await add(...events.slice(0, 450));
    for (const database of replicas) relay(database, async (event) => void received.push(event));
    for (const event of events.slice(450)) await add(event);
    await emptied();
    expect(received).toEqual(events);
  });

  it('keeps events while they cannot be delivered, and shows the lag', async () => {
    let failures = 0;
    let healthy = false;
    const received = [];
    relay(replicas[1], async (event) => {
      if (!healthy) throw new Error(`failure ${(failures += 1)}`);
      received.push(event);
    });
    await add({ version: 1 }, { version: 2 });
    await waitFor(() => failures >= 2, 'a second attempt');
    expect(await outbox.lag()).toMatchObject({ unsent: 2 });
    expect((await outbox.lag()).oldestSeconds).toBeGreaterThan(0);

    healthy = true;
    await emptied();
    expect(received).toEqual([{ version: 1 }, { version: 2 }]);
  });

  it('tells a watcher on another replica of new events', async () => {
    let woken = false;
    const unwatch = new PostgresOutbox(replicas[1]).watch(() => (woken = true));
    await add({ version: 1 });
    expect(await waitFor(() => woken, 'the watcher')).toBe(true);
    unwatch();
  });

  it('takes large events a few at a time', async () => {
    await add(...Array(3).fill({ schema: 'x'.repeat(5_000_000) }));
    const sizes = [];
    while (await outbox.forward(async (events) => void sizes.push(events.length)));
    expect(sizes).toEqual([2, 1]);
  });

  it('prunes what was sent long ago, and never what is unsent', async () => {
    await replicas[0].query(`INSERT INTO outbox (event, created_at, sent_at) VALUES
      ('"old"', '2020-01-01', '2020-01-01'), ('"recent"', now(), now()), ('"unsent"', '2020-01-01', NULL)`);
    await outbox.prune();
    const rows = await replicas[0].query<{ event: string }>('SELECT event FROM outbox ORDER BY id');
    expect(rows.map(({ event }) => event)).toEqual(['recent', 'unsent']);
  });
});
