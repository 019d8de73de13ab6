import type { EntityManager, QueryRunner } from 'typeorm';

export interface Transaction {
  manager: EntityManager;
  query<Row>(sql: string, params?: unknown[]): Promise<Row[]>;
  /** On commit, drops what every replica has cached under `tag`, and tells their subscribers. */
  announce(tag: string): void;
}

/** Plain rows, also for UPDATE and DELETE, which TypeORM would pair with a count. */
export async function rowsOf<Row>(
  runner: QueryRunner,
  sql: string,
  params?: unknown[],
): Promise<Row[]> {
  const { records } = await runner.query(sql, params, true);
  return records as Row[];
}

export function transactionOn(runner: QueryRunner, tags: Set<string>): Transaction {
  return {
    manager: runner.manager,
    query: (sql, params) => rowsOf(runner, sql, params),
    announce: (tag) => void tags.add(tag),
  };
}
