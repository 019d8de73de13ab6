import type { Database } from '../database/index.js';

const NAME = 'write-times';

/** When the readers last wrote to GitHub, by the database's clock. It outlasts their restarts. */
export class SharedWriteLog {
  constructor(private readonly database: Database) {}

  update(change: (times: number[], now: number) => number[]): Promise<void> {
    return this.database.transaction(async (tx) => {
      // The update changes nothing, but it locks the row.
      const [row] = await tx.query<{ times: number[]; now: number }>(
        `INSERT INTO reader_values AS stored VALUES ($1, '[]')
         ON CONFLICT (name) DO UPDATE SET value = stored.value
         RETURNING value AS times, round(extract(epoch FROM clock_timestamp()) * 1000)::float AS now`,
        [NAME],
      );
      const times = JSON.stringify(change(row?.times ?? [], row?.now ?? Date.now()));
      await tx.query('UPDATE reader_values SET value = $2 WHERE name = $1', [NAME, times]);
    });
  }
}
