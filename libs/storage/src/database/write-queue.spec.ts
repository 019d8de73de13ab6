import { describe, expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { createTestDatabase } from '../../../../test/support/postgres.js';
import { waitFor } from '../../../../test/support/wait.js';
import { Database } from './database.js';
import { WriteQueue } from './write-queue.js';

const BUSY = { code: 'busy', details: { retryAfterSeconds: 2 } };

function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

describe('writes', () => {
  it('leave connections for reads, however many wait for one lock', async () => {
    const database = await Database.open((await createTestDatabase()).settings, silentLogger);
    const { open, opened } = gate();
    const writes = Array.from({ length: 30 }, () =>
      database.transaction((tx) => tx.query('SELECT pg_advisory_xact_lock(1)').then(() => opened)),
    );
    const blocked = `SELECT FROM pg_stat_activity
                     WHERE datname = current_database() AND wait_event = 'advisory'`;
    await waitFor(async () => (await database.query(blocked)).length > 1, 'writes to queue up');
    const read = database.transaction((tx) => tx.query('SELECT 1 AS one'), { snapshot: true });
    expect(await read).toEqual([{ one: 1 }]);
    open();
    await Promise.all(writes);
    await database.close();
  });

  it('are refused, and never run, past the room or the time that there is to wait', async () => {
    const queue = new WriteQueue({ running: 1, waiting: 1, waitMs: 20 });
    const { open, opened } = gate();
    const ran: string[] = [];
    const write = (name: string) => queue.run(() => opened.then(() => ran.push(name)));
    const [first, late, surplus] = ['first', 'late', 'surplus'].map(write);
    await expect(surplus).rejects.toMatchObject(BUSY);
    await expect(late).rejects.toMatchObject(BUSY);
    open();
    await Promise.all([first, write('next')]);
    expect(ran).toEqual(['first', 'next']);
  });
});
