import type { RecordKey } from '#libs/archive';
import type { Transaction } from '../database/index.js';

export interface NotedChange extends RecordKey {
  count: number;
}

/** Opens a call of `unnest` on the values that `columnsOf` gives. */
export const KEYS = 'unnest($1::text[], $2::text[], $3::integer[]';

export function columnsOf(keys: readonly RecordKey[]): unknown[] {
  return [keys.map((k) => k.kind), keys.map((k) => k.name), keys.map((k) => k.number)];
}

/** Has the ledger write these records at once, as the triggers do for a publication. */
export async function noteChanges(tx: Transaction, keys: readonly RecordKey[]): Promise<void> {
  if (keys.length === 0) return;
  await tx.query(
    `SELECT note_change(kind, name, number, true) FROM ${KEYS}) AS noted (kind, name, number)`,
    columnsOf(keys),
  );
}

/**
 * Takes written changes off the list, and leaves those made since. A row that a writer holds
 * is left whole and written once more, since waiting for it could deadlock with that writer.
 */
export async function settleChanges(
  tx: Transaction,
  changes: readonly NotedChange[],
  writtenAt: Date,
): Promise<void> {
  // The table is often empty when it is analyzed, and is then read whole for each written change.
  const planning = tx.query('SET LOCAL enable_nestloop = off');
  const settling = tx.query(
    `WITH free AS (
       SELECT kind, name, number, written.count, c.count AS total
       FROM ${KEYS}, $4::integer[]) AS written (kind, name, number, count)
       JOIN archive_changes c USING (kind, name, number) FOR UPDATE OF c SKIP LOCKED
     ), ended AS (
       DELETE FROM archive_changes c USING free f
       WHERE (c.kind, c.name, c.number) = (f.kind, f.name, f.number) AND f.count = f.total
     ), lessened AS (
       UPDATE archive_changes c SET count = f.total - f.count, since = $5 FROM free f
       WHERE (c.kind, c.name, c.number) = (f.kind, f.name, f.number) AND f.count < f.total
     )
     UPDATE registry SET settled_revision = settled_revision + (SELECT coalesce(sum(count), 0) FROM free)`,
    [...columnsOf(changes), changes.map(({ count }) => count), writtenAt],
  );
  await Promise.all([planning, settling, tx.query('SET LOCAL enable_nestloop TO DEFAULT')]);
}
