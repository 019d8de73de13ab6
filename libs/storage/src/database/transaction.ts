import { QueryRunnerAlreadyReleasedError, type EntityManager, type QueryRunner } from 'typeorm';
import { queryConfig } from './prepared.js';
import type { Session } from './session.js';

export interface Transaction {
  manager: EntityManager;
  query<Row>(sql: string, params?: unknown[]): Promise<Row[]>;
  /** On commit, drops what every replica has cached under `tag`, and tells their subscribers. */
  announce(tag: string): void;
}

/** Goes past TypeORM, which cannot prepare a statement. */
export async function rowsOf<Row>(
  runner: QueryRunner,
  sql: string,
  params?: unknown[],
): Promise<Row[]> {
  if (runner.isReleased) throw new QueryRunnerAlreadyReleasedError();
  const session = (await runner.connect()) as Session;
  return (await session.query(queryConfig(sql, params))).rows as Row[];
}

export function transactionOn(runner: QueryRunner, tags: Set<string>): Transaction {
  // A connection takes one statement at a time.
  let last: Promise<unknown> = Promise.resolve();
  return {
    manager: runner.manager,
    query<Row>(sql: string, params?: unknown[]): Promise<Row[]> {
      const rows = last.then(() => rowsOf<Row>(runner, sql, params));
      last = rows.catch(() => undefined);
      return rows;
    },
    announce: (tag) => void tags.add(tag),
  };
}
