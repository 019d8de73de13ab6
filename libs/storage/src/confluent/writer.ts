import {
  contextOf,
  type ConfluentQueries,
  type ConfluentWriter,
  type VersionKey,
} from '#libs/registry';
import { PostgresWriter } from '../registry/index.js';
import { select } from '../registry/sql.js';
import { PostgresConfluentQueries } from './queries.js';

interface Erased {
  subject: string;
  context: string;
  id: number | null;
}

export class PostgresConfluentWriter extends PostgresWriter implements ConfluentWriter {
  readonly queries: ConfluentQueries = new PostgresConfluentQueries(this.tx);

  async erase(keys: readonly VersionKey[]): Promise<void> {
    // Whoever gives an id holds this lock, so no id is handed out while it ends.
    await this.tx.query(
      'SELECT FROM contexts WHERE name = ANY($1) ORDER BY name FOR NO KEY UPDATE',
      [keys.map(({ subject }) => contextOf(subject))],
    );
    const erased = await select<Erased>(
      this.tx,
      ($) => `DELETE FROM versions WHERE (subject, version) IN ${$.keys(keys)}
              RETURNING subject, context, schema_id AS id`,
    );
    await this.tx.query(
      `DELETE FROM schema_ids i USING unnest($1::text[], $2::integer[]) AS gone (context, id)
       WHERE (i.context, i.id) = (gone.context, gone.id)
         AND NOT EXISTS (SELECT FROM versions v WHERE (v.context, v.schema_id) = (i.context, i.id))`,
      [erased.map(({ context }) => context), erased.map(({ id }) => id)],
    );
    this.touch(erased);
  }

  async renumber(subject: string): Promise<void> {
    await this.tx.query(
      `UPDATE subjects
       SET last_version = (SELECT coalesce(max(version), 0) FROM versions WHERE subject = $1)
       WHERE name = $1`,
      [subject],
    );
  }

  async unlistContext(context: string): Promise<void> {
    await this.tx.query('UPDATE contexts SET deleted_at_id = last_schema_id WHERE name = $1', [
      context,
    ]);
  }
}
