import type { EntityTarget, ObjectLiteral } from 'typeorm';
import { chunks } from '#libs/registry';
import type { Transaction } from '../database/index.js';
import { json } from './rows.js';

/** Rows hold whole files, and a statement is built in memory. */
const ROWS_AT_ONCE = 200;

/** For rows that state every column. TypeORM's builder takes longer than PostgreSQL's insert. */
export async function insertRows<Row extends ObjectLiteral>(
  tx: Transaction,
  entity: EntityTarget<Row>,
  rows: readonly Row[],
): Promise<void> {
  const { tableName, columns } = tx.manager.dataSource.getMetadata(entity);
  const names = columns.map(({ databaseName }) => databaseName).join();
  for (const part of chunks(rows, ROWS_AT_ONCE)) {
    const values: unknown[] = [];
    const tuples = part.map((row) => {
      const places = columns.map(({ type, propertyName }) => {
        const value = row[propertyName] as object | null;
        return `$${values.push(type === 'json' ? json(value) : value)}`;
      });
      return `(${places.join()})`;
    });
    await tx.query(`INSERT INTO ${tableName} (${names}) VALUES ${tuples.join()}`, values);
  }
}
