import {
  damaged,
  type ArchiveRecord,
  type ArchiveStore,
  type Manifest,
  type Recovery,
  type RegistryFacts,
  type RestoreOptions,
  type Restored,
} from '#libs/archive';
import { CHANGES_CHANNEL } from '../database/change-feed.js';
import { codeOf, type Database, type Transaction } from '../database/index.js';
import { PostgresWriter } from '../registry/index.js';
import { refuseConflicts } from './conflicts.js';
import { RECOVERING, startRecovery, type StoredRecovery } from './recovery-store.js';
import { leaveGap, replaceWithStaged, resumeProposalIds } from './replacement.js';
import { onlyRow, recordsOf, registryFacts } from './snapshot.js';
import { stage, STAGED_TABLES } from './staging.js';

// SQLSTATE: a row that is there twice, a value that fits no column, and a broken constraint.
const UNFIT_DATA = /^2[123]/;

export class PostgresArchive implements ArchiveStore {
  constructor(private readonly database: Database) {}

  snapshot(
    read: (registry: RegistryFacts, records: AsyncIterable<ArchiveRecord>) => Promise<void>,
  ): Promise<void> {
    return this.database.transaction(
      async (tx) => read(await registryFacts(tx), recordsOf(tx, 'all')),
      { snapshot: true },
    );
  }

  async restore(
    manifest: Manifest,
    records: () => AsyncIterable<ArchiveRecord>,
    options: RestoreOptions,
  ): Promise<Restored> {
    try {
      return await this.database.transaction(async (tx) => {
        await stage(tx, records());
        return restoreStaged(tx, manifest, options);
      });
    } catch (error) {
      if (!UNFIT_DATA.test(codeOf(error))) throw error;
      throw damaged(`its records do not fit together (${(error as Error).message})`);
    } finally {
      this.database.cache.drop('all');
    }
  }

  async recovery(): Promise<Recovery> {
    const sql = 'SELECT recovery FROM ledger';
    const { recovery } = await onlyRow<{ recovery: StoredRecovery | null }>(this.database, sql);
    if (recovery === null) return { state: 'none', error: null, report: null };
    const { step, error, report } = recovery;
    return { state: step === 'done' ? 'done' : 'running', error, report };
  }
}

async function restoreStaged(
  tx: Transaction,
  { registry: archive }: Manifest,
  { actor, afterLoss, mayMoveReview }: RestoreOptions,
): Promise<Restored> {
  // Reads go on, and see the old state until the commit.
  await tx.query(`LOCK ledger, ${STAGED_TABLES.join()}, schema_ids IN EXCLUSIVE MODE`);
  const here = await registryFacts(tx);
  await refuseConflicts(tx, here, archive);
  await replaceWithStaged(tx, archive);

  const [from, to] = [archive.reviewHost, here.reviewHost];
  const isElsewhere = from !== null && to !== null && from !== to;
  const moves = isElsewhere && mayMoveReview(from, to);
  if (moves) await moveReview(tx, to);
  if (afterLoss) await leaveGap(tx);
  const fence = await settleFence(tx, archive, afterLoss);

  const { revision } = archive;
  const counts = await onlyRow<Pick<Restored, 'subjects' | 'versions' | 'proposals'>>(
    tx,
    `SELECT (SELECT count(*)::integer FROM subjects) AS subjects,
       (SELECT count(*)::integer FROM versions) AS versions,
       (SELECT count(*)::integer FROM proposals) AS proposals`,
  );
  const before = { registry: here.id, revision: here.revision };
  const after = { registry: archive.id, revision, afterLoss, ...counts };
  await new PostgresWriter(tx).audit([{ actor, action: 'registry.restore', before, after }]);
  // A notification without tags means that everything has changed.
  await tx.query(`NOTIFY ${CHANGES_CHANNEL}; SET CONSTRAINTS ALL IMMEDIATE`);
  await resumeProposalIds(tx);
  const otherReviewHost = isElsewhere && !moves ? from : null;
  return { revision, ...counts, recovering: fence === RECOVERING, fence, otherReviewHost };
}

async function moveReview(tx: Transaction, host: string): Promise<void> {
  await tx.query('UPDATE registry SET review_host = $1', [host]);
  await tx.query(
    `UPDATE proposals SET pull_number = NULL, pull_url = NULL, pull_branch = NULL
     WHERE pull_number IS NOT NULL`,
  );
}

/** The fence stays while the ledger is known to be further on than this archive. */
async function settleFence(
  tx: Transaction,
  { id, revision }: RegistryFacts,
  afterLoss: boolean,
): Promise<string | null> {
  const { isBehind } = await onlyRow<{ isBehind: boolean | null }>(
    tx,
    `UPDATE ledger SET epoch = epoch + 1, commit = NULL, totals = NULL, attempted_commit = NULL,
       vouched_revision = $2, looked_at = now(), recovery = NULL
     RETURNING awaited->>'id' = $1 AND (awaited->>'revision')::bigint > $2 AS "isBehind"`,
    [id, revision],
  );
  if (!isBehind) {
    await tx.query('UPDATE ledger SET awaited = NULL; UPDATE registry SET fence = NULL');
    if (afterLoss) await startRecovery(tx);
  }
  return (await onlyRow<{ fence: string | null }>(tx, 'SELECT fence FROM registry')).fence;
}
