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
import { ProposalEntity } from '../registry/proposal.entity.js';
import { RegistryEntity } from '../registry/registry.entity.js';
import { SubjectEntity } from '../registry/subject.entity.js';
import { VersionEntity } from '../registry/version.entity.js';
import { refuseConflicts } from './conflicts.js';
import { leaveGap, resumeProposalIds } from './gap.js';
import { LedgerEntity, THE_ROW } from './ledger.entity.js';
import { RECOVERING, startRecovery } from './recovery-store.js';
import { replaceWithStaged } from './replacement.js';
import { recordsOf, registryFacts } from './snapshot.js';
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
      { snapshot: true, long: true },
    );
  }

  async restore(
    manifest: Manifest,
    records: () => AsyncIterable<ArchiveRecord>,
    options: RestoreOptions,
  ): Promise<Restored> {
    try {
      return await this.database.transaction(
        async (tx) => {
          await stage(tx, records());
          return restoreStaged(tx, manifest, options);
        },
        { long: true },
      );
    } catch (error) {
      if (!UNFIT_DATA.test(codeOf(error))) throw error;
      throw damaged(`its records do not fit together (${(error as Error).message})`);
    } finally {
      this.database.cache.drop('all');
    }
  }

  async recovery(): Promise<Recovery> {
    const { recovery } = await this.database.run((manager) =>
      manager.findOneByOrFail(LedgerEntity, {}),
    );
    if (recovery === null) return { state: 'none', error: null, report: null };
    const { step, error, report } = recovery;
    return { state: step === 'done' ? 'done' : 'running', error, report };
  }
}

async function restoreStaged(
  tx: Transaction,
  { registry: archive }: Manifest,
  { actor, afterLoss, automatic = false, mayMoveReview }: RestoreOptions,
): Promise<Restored> {
  // Reads go on, and see the old state until the commit.
  await tx.query(`LOCK ledger, ${STAGED_TABLES.join()}, schema_ids IN EXCLUSIVE MODE`);
  const here = await registryFacts(tx);
  await refuseConflicts(tx, here, archive);
  await replaceWithStaged(tx, archive, { isCatchUp: automatic });

  const [from, to] = [archive.reviewHost, here.reviewHost];
  const isElsewhere = from !== null && to !== null && from !== to;
  const moves = isElsewhere && mayMoveReview(from, to);
  if (moves) await moveReview(tx, to);
  const isBehind = await resetLedger(tx, archive);
  if (afterLoss && !isBehind) {
    await leaveGap(tx);
    await startRecovery(tx, { automatic });
  }
  const { fence } = await tx.manager.findOneByOrFail(RegistryEntity, {});

  const { revision } = archive;
  const counts = {
    subjects: await tx.manager.count(SubjectEntity),
    versions: await tx.manager.count(VersionEntity),
    proposals: await tx.manager.count(ProposalEntity),
  };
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
  await tx.manager.update(RegistryEntity, THE_ROW, { reviewHost: host });
  await tx.query(
    `UPDATE proposals SET pull_number = NULL, pull_url = NULL, pull_branch = NULL
     WHERE pull_number IS NOT NULL`,
  );
}

/** Gives true, and leaves the fence, while the ledger is known to be further on than this archive. */
async function resetLedger(tx: Transaction, { id, revision }: RegistryFacts): Promise<boolean> {
  const { epoch, turn, awaited } = await tx.manager.findOneByOrFail(LedgerEntity, {});
  const isBehind = awaited?.id === id && awaited.revision > revision;
  await tx.manager.update(LedgerEntity, THE_ROW, {
    epoch: epoch + 1,
    turn: turn + 1,
    commit: null,
    totals: null,
    attemptedSums: [],
    vouchedRevision: String(revision),
    lookedAt: new Date(),
    awaited: isBehind ? awaited : null,
    recovery: null,
  });
  if (!isBehind) await tx.manager.update(RegistryEntity, THE_ROW, { fence: null });
  return isBehind;
}
