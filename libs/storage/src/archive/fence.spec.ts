import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { startPostgres, type PrivatePostgres } from '../../../../test/support/postgres.js';
import { queryOn } from '../../../../test/support/snapshots.js';
import { Database } from '../database/index.js';
import { refuseIfFenced } from './fence.js';

describe('a database with a ledger', () => {
  let postgres: PrivatePostgres;
  const run = (sql: string, database?: string) => queryOn(postgres, sql, database);

  async function write(changes = {}) {
    const database = await Database.open({ ...postgres.settings, ...changes }, silentLogger);
    return database
      .transaction(refuseIfFenced)
      .then(
        () => 'taken',
        ({ code }) => code,
      )
      .finally(() => database.close());
  }

  beforeAll(async () => {
    postgres = await startPostgres();
    await write();
  });
  beforeEach(() =>
    run('UPDATE ledger SET kept = true, looked_at = now(); SELECT mark_continuous()'),
  );
  afterAll(() => postgres.close());

  it('takes writes after a clean restart, and after its tables were rewritten', async () => {
    await run('VACUUM FULL FREEZE');
    await postgres.restart();
    expect(await write()).toBe('taken');
  });

  it('takes writes from a role that may not look at the files of the server', async () => {
    await run(`CREATE ROLE plain LOGIN; GRANT ALL ON SCHEMA public TO plain;
               GRANT ALL ON ALL TABLES IN SCHEMA public TO plain`);
    expect(await write({ user: 'plain' })).toBe('taken');
  });

  it('takes none after a crash', async () => {
    await postgres.kill();
    await postgres.restart();
    expect(await write()).toBe('restore-needed');
  });

  it('takes none once its rows were loaded again, as from a dump', async () => {
    await run(`CREATE TEMP TABLE dump AS TABLE continuity;
               TRUNCATE continuity; INSERT INTO continuity TABLE dump`);
    expect(await write()).toBe('restore-needed');
  });

  it('takes none as a copy made from a template', async () => {
    await run(`CREATE DATABASE copy TEMPLATE ${postgres.settings.database}`, 'postgres');
    expect([await write({ database: 'copy' }), await write()]).toEqual(['restore-needed', 'taken']);
  });
});
