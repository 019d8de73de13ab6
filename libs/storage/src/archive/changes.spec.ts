import { expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { createTestDatabase } from '../../../../test/support/postgres.js';
import { Database } from '../database/index.js';
import { settleChanges } from './changes.js';

const FILL = `INSERT INTO archive_changes (kind, name, number, urgent)
  SELECT 'subject', 's' || n, 0, true FROM generate_series(1, 1000) n`;

it('settles changes without comparing each with all, whatever the statistics say', async () => {
  const testDatabase = await createTestDatabase();
  const database = await Database.open(testDatabase.settings, silentLogger);
  try {
    // The table is empty then, but has pages.
    await database.query(`${FILL}; DELETE FROM archive_changes`);
    await database.query('ANALYZE archive_changes');
    await database.query(FILL);
    const changes = await database.query('SELECT * FROM archive_changes');
    const plans = [];
    await database.transaction((tx) => {
      const query = async (sql: string, values?: unknown[]) =>
        values ? plans.push(await tx.query(`EXPLAIN ANALYZE ${sql}`, values)) : tx.query(sql);
      return settleChanges({ query }, changes, new Date());
    });
    expect(plans).toHaveLength(1);
    expect(JSON.stringify(plans)).not.toContain('Rows Removed by Join Filter');
    expect(await database.query('SELECT FROM archive_changes')).toEqual([]);
  } finally {
    await database.close();
    await testDatabase.drop();
  }
});
