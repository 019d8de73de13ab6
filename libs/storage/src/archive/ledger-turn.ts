import {
  inBatches,
  type ArchiveRecord,
  type RecordKey,
  type RegistryFacts,
  type Totals,
} from '#libs/archive';
import { Refusal } from '#libs/registry';
import type { Database, Transaction } from '../database/index.js';
import { PostgresWriter } from '../registry/index.js';
import { RegistryEntity } from '../registry/registry.entity.js';
import { columnsOf, KEYS, noteChanges, settleChanges, type NotedChange } from './changes.js';
import { leaveGap, resumeProposalIds } from './gap.js';
import { LEDGER_STATE, VOUCHED_REVISION, type LedgerState } from './ledger-store.js';
import {
  ArchiveChangeEntity,
  LedgerEntity,
  LedgerOmissionEntity,
  THE_ROW,
  type LedgerFileEntity as LedgerFile,
} from './ledger.entity.js';
import { omissionsIn, type Omission } from './omissions.js';
import { READER, RECOVERING, startRecovery } from './recovery-store.js';
import { onlyRow, recordsOf, registryFacts, REVISION } from './snapshot.js';

export type { LedgerFile };

export interface LedgerSnapshot {
  registry: RegistryFacts;
  takenAt: Date;
  changes: NotedChange[];
  /** What the ledger holds for the changed records. */
  outdated: LedgerFile[];
  omissions: Omission[];
}

export interface LedgerWrite extends LedgerSnapshot {
  commit: string;
  totals: Totals;
  which: 'all' | 'changed';
  files: LedgerFile[];
  /** The records that were written ahead of the database. */
  ahead: RecordKey[];
}

const FILES_AT_ONCE = 10_000;

/**
 * One reader's go at the ledger. A later turn or a restore voids it, so a reader that was held up
 * records nothing that it concluded before.
 */
export class LedgerTurn {
  static async take(database: Database): Promise<LedgerTurn> {
    const state = await database.transaction(async (tx) => {
      await tx.manager.increment(LedgerEntity, THE_ROW, 'turn', 1);
      return onlyRow<LedgerState>(tx, LEDGER_STATE);
    });
    return new LedgerTurn(database, state);
  }

  private constructor(
    private readonly database: Database,
    /** As it was when the turn began. */
    readonly state: LedgerState,
  ) {}

  /** Throws if the turn is over, and otherwise keeps the next one waiting until the commit. */
  transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.transaction(async (tx) => {
      const rows = await tx.query('SELECT FROM ledger WHERE turn = $1 FOR UPDATE', [
        this.state.turn,
      ]);
      if (rows.length > 0) return work(tx);
      throw new Refusal('busy', 'Another reader or a restore has taken over the ledger.');
    });
  }

  /** Sets the fence, which only an archive of `awaited` or later lifts. */
  fence(message: string, awaited: RegistryFacts | null): Promise<void> {
    return this.transaction(async (tx) => {
      await tx.manager.update(LedgerEntity, THE_ROW, { awaited });
      await tx.manager.update(RegistryEntity, THE_ROW, { fence: message });
    });
  }

  /**
   * Notes that the ledger gives no reason for a fence. A database that may have gone back in time
   * may still have given ids that the ledger never had, so it starts a recovery, with its own fence.
   */
  lift({ kept }: { kept: boolean }): Promise<void> {
    return this.transaction(async (tx) => {
      const { awaited } = await tx.manager.findOneByOrFail(LedgerEntity, THE_ROW);
      const wasBehind = awaited?.id === this.state.registryId;
      if (wasBehind || (kept && !this.state.isContinuous)) await resume(tx);
      await tx.manager.update(LedgerEntity, THE_ROW, { kept, awaited: null, lookedAt: new Date() });
      await tx.query(
        `UPDATE registry SET fence = CASE WHEN recovery->>'step' = 'reserve' THEN $1 END
         FROM ledger WHERE fence IS NOT NULL`,
        [RECOVERING],
      );
    });
  }

  /** Takes an unconfirmed write as landed. The next one must have a higher revision. */
  vouchFor(revision: number): Promise<void> {
    return this.transaction(async (tx) => {
      await tx.query('UPDATE ledger SET vouched_revision = greatest(vouched_revision, $1)', [
        revision,
      ]);
      await tx.query(
        `UPDATE registry SET settled_revision = settled_revision + greatest(0, $1 + 1 - ${REVISION})`,
        [revision],
      );
    });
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
        changes: await tx.manager.find(ArchiveChangeEntity),
        outdated: await tx.query(
          'SELECT f.* FROM archive_changes JOIN ledger_files f USING (kind, name, number)',
        ),
        omissions: await omissionsIn(tx),
      };
    };
    return this.database.transaction(take, { snapshot: true, long: which === 'all' });
  }

  /** Comes before the branch moves from `tip`, so that the write is known as ours after a crash. */
  async attempt(tip: string | null, sum: string): Promise<void> {
    const sql = `UPDATE ledger SET totals = CASE WHEN commit = $1 THEN totals END, commit = $1,
      attempted_sums = array_remove(attempted_sums, $2) || $2::text`;
    await this.transaction((tx) => tx.query(sql, [tip, sum]));
  }

  confirm(write: LedgerWrite): Promise<void> {
    return this.transaction(async (tx) => {
      await tx.query(
        `UPDATE ledger SET commit = $1, totals = $2, attempted_sums = '{}',
           vouched_revision = greatest(vouched_revision, $3)`,
        [write.commit, JSON.stringify(write.totals), write.registry.revision],
      );
      await replaceFiles(tx, write);
      await keepOmissions(tx, write.omissions);
      await settleChanges(tx, write.changes, write.takenAt);
      // If the database does not follow, the next write takes them back.
      await noteChanges(tx, write.ahead);
    });
  }

  omit(key: RecordKey, reason: string): Promise<void> {
    return this.transaction((tx) => keepOmissions(tx, [{ ...key, reason }]));
  }

  /** Has the omitted records tried again, since the repository's rules may have changed. */
  retryOmitted(): Promise<void> {
    return this.transaction(async (tx) =>
      noteChanges(tx, await tx.query<RecordKey>('DELETE FROM ledger_omissions RETURNING *')),
    );
  }

  /** Forgets the files of a branch that is gone. */
  forgetFiles(): Promise<void> {
    return this.transaction(async (tx) => void (await tx.query('DELETE FROM ledger_files')));
  }
}

async function resume(tx: Transaction): Promise<void> {
  await tx.query(
    `UPDATE ledger SET epoch = epoch + 1, vouched_revision = ${VOUCHED_REVISION} FROM registry`,
  );
  await leaveGap(tx);
  await startRecovery(tx, { automatic: true });
  await new PostgresWriter(tx).audit([{ actor: READER, action: 'registry.resume' }]);
  await resumeProposalIds(tx);
}

async function keepOmissions(
  tx: Transaction,
  omissions: readonly LedgerOmissionEntity[],
): Promise<void> {
  if (omissions.length === 0) return;
  await tx.manager.upsert(
    LedgerOmissionEntity,
    omissions.map(({ kind, name, number, reason }) => ({ kind, name, number, reason })),
    ['kind', 'name', 'number'],
  );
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
