import {
  inBatches,
  type ArchiveRecord,
  type RecordKey,
  type RegistryFacts,
  type Totals,
} from '#libs/archive';
import { Refusal } from '#libs/registry';
import type { Database, Transaction } from '../database/index.js';
import { IS_EMPTY } from './conflicts.js';
import { RECOVERING, type StoredRecovery } from './recovery-store.js';
import { onlyRow, recordsOf, registryFacts } from './snapshot.js';

export interface LedgerState {
  epoch: number;
  registryId: string;
  reviewHost: string | null;
  fence: string | null;
  /** The last commit known to be ours, and one that may have followed it. */
  commit: string | null;
  /** Of that commit's files. Null where they have to be compared one by one. */
  totals: Totals | null;
  attemptedCommit: string | null;
  vouchedRevision: number;
  lookedAt: Date | null;
  recovery: StoredRecovery | null;
  isEmpty: boolean;
  /** The age of the oldest change that the ledger lacks; null if it lacks none. */
  lagSeconds: number | null;
  /** Whether one of those changes is to a version with an id. */
  isUrgent: boolean;
}

/** A file of the ledger, and the record that it is part of. */
export interface LedgerFile extends RecordKey {
  path: string;
  checksum: string;
}

export interface NotedChange extends RecordKey {
  count: number;
}

export interface LedgerSnapshot {
  registry: RegistryFacts;
  takenAt: Date;
  changes: NotedChange[];
  /** What the ledger holds for the changed records. */
  outdated: LedgerFile[];
}

export interface LedgerWrite extends LedgerSnapshot {
  commit: string;
  totals: Totals;
  which: 'all' | 'changed';
  files: LedgerFile[];
}

const FILES_AT_ONCE = 10_000;
const KEYS = 'unnest($1::text[], $2::text[], $3::integer[]';

/** What the database knows of its ledger. Writes are void if a restore came after `epoch`. */
export class LedgerStore {
  constructor(private readonly database: Database) {}

  state(): Promise<LedgerState> {
    return onlyRow(
      this.database,
      `SELECT epoch, id AS "registryId", review_host AS "reviewHost", fence, commit, totals, recovery,
         attempted_commit AS "attemptedCommit", vouched_revision::float AS "vouchedRevision",
         looked_at AS "lookedAt", ${IS_EMPTY} AS "isEmpty",
         extract(epoch FROM now() - (SELECT min(since) FROM archive_changes))::float AS "lagSeconds",
         EXISTS (SELECT FROM archive_changes WHERE urgent) AS "isUrgent"
       FROM ledger, registry`,
    );
  }

  snapshot(
    which: 'all' | 'changed',
    read: (records: AsyncIterable<ArchiveRecord>) => Promise<void>,
  ): Promise<LedgerSnapshot> {
    const take = async (tx: Transaction): Promise<LedgerSnapshot> => {
      const { takenAt } = await onlyRow<{ takenAt: Date }>(tx, 'SELECT now() AS "takenAt"');
      await read(recordsOf(tx, which));
      return {
        takenAt,
        registry: await registryFacts(tx),
        changes: await tx.query('SELECT kind, name, number, count FROM archive_changes'),
        outdated: await tx.query(
          'SELECT f.* FROM archive_changes JOIN ledger_files f USING (kind, name, number)',
        ),
      };
    };
    return this.database.transaction(take, { snapshot: true });
  }

  /**
   * Comes before the branch moves, so that the commit is known as ours after a crash. A later attempt
   * can replace the commit though it landed, so its revision is vouched for too.
   */
  attempt(epoch: number, tip: string | null, commit: string, revision: number): Promise<void> {
    const sql = `UPDATE ledger
      SET totals = CASE WHEN commit = $1 THEN totals END, commit = $1, attempted_commit = $2,
        vouched_revision = greatest(vouched_revision, $3)`;
    return this.inEpoch(epoch, (tx) => tx.query(sql, [tip, commit, revision]));
  }

  confirm(epoch: number, write: LedgerWrite): Promise<void> {
    return this.inEpoch(epoch, async (tx) => {
      await tx.query(
        `UPDATE ledger SET commit = $1, totals = $2, attempted_commit = NULL,
           vouched_revision = greatest(vouched_revision, $3)`,
        [write.commit, JSON.stringify(write.totals), write.registry.revision],
      );
      await replaceFiles(tx, write);
      await settle(tx, write);
    });
  }

  /** Sets the fence, which only an archive of `awaited` or later lifts. */
  fence(epoch: number, message: string, awaited: RegistryFacts | null): Promise<void> {
    return this.inEpoch(epoch, async (tx) => {
      await tx.query('UPDATE ledger SET awaited = $1', [JSON.stringify(awaited)]);
      await tx.query('UPDATE registry SET fence = $1', [message]);
    });
  }

  /** Notes that the ledger gives no reason for a fence. That of a recovery stays. */
  clear(epoch: number): Promise<void> {
    return this.inEpoch(epoch, async (tx) => {
      await tx.query('UPDATE ledger SET awaited = NULL, looked_at = now()');
      await tx.query(
        `UPDATE registry SET fence = CASE WHEN recovery->>'step' = 'reserve' THEN $1 END
         FROM ledger WHERE fence IS NOT NULL`,
        [RECOVERING],
      );
    });
  }

  private inEpoch(epoch: number, work: (tx: Transaction) => Promise<unknown>): Promise<void> {
    return this.database.transaction(async (tx) => {
      const rows = await tx.query('SELECT FROM ledger WHERE epoch = $1 FOR UPDATE', [epoch]);
      if (rows.length === 0) throw new Refusal('busy', 'The registry has just been restored.');
      await work(tx);
    });
  }
}

function columnsOf(keys: readonly RecordKey[]): unknown[] {
  return [keys.map((k) => k.kind), keys.map((k) => k.name), keys.map((k) => k.number)];
}

async function replaceFiles(
  tx: Transaction,
  { which, changes, files }: LedgerWrite,
): Promise<void> {
  if (which === 'all') await tx.query('DELETE FROM ledger_files');
  await tx.query(
    `DELETE FROM ledger_files WHERE (kind, name, number) IN (SELECT * FROM ${KEYS}))`,
    columnsOf(changes),
  );
  for await (const batch of inBatches(files, FILES_AT_ONCE, () => 0)) {
    await tx.query(`INSERT INTO ledger_files SELECT * FROM ${KEYS}, $4::text[], $5::text[])`, [
      ...columnsOf(batch),
      batch.map(({ path }) => path),
      batch.map(({ checksum }) => checksum),
    ]);
  }
}

/**
 * Takes the written changes off the list, and leaves those made since. A row that a writer holds
 * is left whole and written once more, since waiting for it could deadlock with that writer.
 */
async function settle(tx: Transaction, { changes, takenAt }: LedgerWrite): Promise<void> {
  await tx.query(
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
    [...columnsOf(changes), changes.map(({ count }) => count), takenAt],
  );
}
