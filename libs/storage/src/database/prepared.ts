import type { QueryConfig } from 'pg';

const ARRAY_PARAMETER = /\$\d+::(\w+\[\])/g;
/** A longer list is worth a plan of its own. */
const LONGEST_LIST = 100;

const statements = new Map<string, { name: string; text: string }>();

/**
 * Marks a statement that every write makes, and that takes longer to plan than to run. Each
 * connection then keeps its plan. Lists must be written with their type, as in `$1::text[]`.
 */
export function prepared(sql: string): string {
  if (!statements.has(sql)) {
    // PostgreSQL plans anew each time where it can see that a list is short.
    const text = sql.replace(ARRAY_PARAMETER, '(SELECT $&)::$1');
    statements.set(sql, { name: `statement_${statements.size}`, text });
  }
  return sql;
}

export function queryConfig(sql: string, values: unknown[] = []): QueryConfig {
  const isLong = values.some((value) => Array.isArray(value) && value.length > LONGEST_LIST);
  return { text: sql, values, ...(!isLong && statements.get(sql)) };
}
