import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import type { DataSource } from 'typeorm';
import { silentLogger } from '#libs/logging';
import { createTestDatabase, type TestDatabase } from '../../../../test/support/postgres.js';
import { Database } from './database.js';

const MIGRATED_COLUMNS = `
  SELECT t.relname AS table, a.attname AS name, format_type(a.atttypid, NULL) AS type,
         NOT a.attnotnull AS "isNullable", coalesce(a.attnum = ANY(k.conkey), false) AS "isPrimary"
  FROM pg_class t
  JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped
  LEFT JOIN pg_constraint k ON k.conrelid = t.oid AND k.contype = 'p'
  WHERE t.relkind = 'r' AND t.relnamespace = current_schema()::regnamespace
    AND t.relname <> 'contracts_migrations'`;

let testDatabase: TestDatabase, database: Database, source: DataSource;

const line = ({ table, name, type, isNullable, isPrimary }) =>
  `${table}.${name} ${type}${isNullable ? '' : ' NOT NULL'}${isPrimary ? ' PRIMARY KEY' : ''}`;

beforeAll(async () => {
  testDatabase = await createTestDatabase();
  database = await Database.open(testDatabase.settings, silentLogger);
  source = await database.run(async (manager) => manager.dataSource);
});

afterAll(async () => {
  await database.close();
  await testDatabase.drop();
});

describe('the entities', () => {
  it('have the tables, columns, types and keys that the migrations make, and no others', async () => {
    const declared = source.entityMetadatas.flatMap(({ tableName, columns }) =>
      columns.map((column) => ({
        table: tableName,
        name: column.databaseName,
        type: source.driver.normalizeType(column) + (column.isArray ? '[]' : ''),
        isNullable: column.isNullable,
        isPrimary: column.isPrimary,
      })),
    );
    const migrated = await database.query(MIGRATED_COLUMNS);
    expect(migrated).not.toEqual([]);
    expect(declared.map(line).sort()).toEqual(migrated.map(line).sort());
  });
});
