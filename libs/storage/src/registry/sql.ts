import type { Reach, VersionKey } from '#libs/registry';
import { inSubjectSet } from './subject-sets.js';

export { escapeLike } from './subject-sets.js';

/** The database, or one of its transactions. */
export interface Sql {
  query<Row>(sql: string, params?: unknown[]): Promise<Row[]>;
}

/** Collects a statement's values, so that none is ever part of its text. */
export class Parameters {
  readonly values: unknown[] = [];

  add(value: unknown, type: string): string {
    return `$${this.values.push(value)}::${type}`;
  }

  /** A table with the columns `subject` and `version`. */
  keys(keys: readonly VersionKey[]): string {
    const subjects = this.add(
      keys.map(({ subject }) => subject),
      'text[]',
    );
    const versions = this.add(
      keys.map(({ version }) => version),
      'integer[]',
    );
    return `(SELECT DISTINCT subject COLLATE "C" AS subject, version
             FROM unnest(${subjects}, ${versions}) AS key (subject, version))`;
  }

  /** Whether the row of `subjects` that is called `alias` is within `reach`. */
  within(reach: Reach, alias: string): string {
    return inSubjectSet(reach, alias, (value) => this.add(value, 'text'));
  }

  /** A condition that holds for every row where `value` is undefined. */
  when(value: unknown, type: string, condition: (parameter: string) => string): string {
    return value === undefined ? 'true' : condition(this.add(value, type));
  }

  limit(limit: number | undefined): string {
    return `LIMIT ${this.add(limit ?? null, 'bigint')}`;
  }
}

export function select<Row>(
  sql: Sql,
  statement: (parameters: Parameters) => string,
): Promise<Row[]> {
  const parameters = new Parameters();
  return sql.query<Row>(statement(parameters), parameters.values);
}
