import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { RecordKind, RecoveryReport, RegistryFacts, Totals } from '#libs/archive';

/** How far the readers are with what follows a loss. */
export interface StoredRecovery {
  /** Writes are fenced until version numbers are reserved. */
  step: 'reserve' | 'settle' | 'done';
  /** The last pull request that the database knew, and its open proposals. */
  lastPull: number;
  open: number[];
  /** Set where all that it holds is the database's own, so that no text needs checking. */
  automatic?: boolean;
  error: string | null;
  report: RecoveryReport | null;
}

/** Finds the row of a table that has only one. */
export const THE_ROW = { singleton: true };

/** What the database knows of its ledger branch. Has one row. */
@Entity('ledger')
export class LedgerEntity {
  @PrimaryColumn('boolean') singleton!: boolean;
  /** Whether a reader keeps a ledger, and so can tell if the database has gone back in time. */
  @Column('boolean') kept!: boolean;
  /** Rises with each restore, which voids the recovery that was under way. */
  @Column('integer') epoch!: number;
  /** Rises whenever a reader starts work on the ledger, which voids that of the one before. */
  @Column('integer') turn!: number;
  /** The last commit known to be ours. */
  @Column('text', { nullable: true }) commit!: string | null;
  /** Of that commit's files, which `ledger_files` lists. Null where that is not known. */
  @Column('json', { nullable: true }) totals!: Totals | null;
  /** The sums of later writes, any of which may have landed. */
  @Column('text', { name: 'attempted_sums', array: true }) attemptedSums!: string[];
  /** Used only by readers of the first release, which run on during an upgrade. */
  @Column('text', { name: 'attempted_commit', nullable: true }) attemptedCommit!: string | null;
  /** The database holds all that a ledger of this revision does. */
  @Column('bigint', { name: 'vouched_revision' }) vouchedRevision!: string;
  /** It is in no archive, so only this database and its snapshots can sign a ledger. */
  @Column('text', { name: 'signing_key' }) signingKey!: string;
  @Column('timestamptz', { name: 'looked_at', nullable: true }) lookedAt!: Date | null;
  /** The registry and the revision that the fence waits for. */
  @Column('json', { nullable: true }) awaited!: RegistryFacts | null;
  @Column('json', { nullable: true }) recovery!: StoredRecovery | null;
}

abstract class RecordRow {
  @PrimaryColumn('text') kind!: RecordKind;
  @PrimaryColumn('text') name!: string;
  @PrimaryColumn('integer') number!: number;
}

/** A file on the ledger branch, and the record that it is part of. */
@Entity('ledger_files')
export class LedgerFileEntity extends RecordRow {
  @PrimaryColumn('text') path!: string;
  @Column('text') checksum!: string;
}

/** A record that is not written, since the repository refuses a file of it or of what it needs. */
@Entity('ledger_omissions')
export class LedgerOmissionEntity extends RecordRow {
  @Column('text') reason!: string;
}

/** A record that has changed since the ledger was written. Triggers fill this table. */
@Entity('archive_changes')
export class ArchiveChangeEntity extends RecordRow {
  @Column('integer') count!: number;
  @Column('boolean') urgent!: boolean;
  @Column('timestamptz') since!: Date;
}

/** Only the SQL functions `mark_continuous` and `is_continuous` use it. */
@Entity('continuity')
export class ContinuityEntity {
  @PrimaryColumn('boolean') singleton!: boolean;
  @Column('text', { name: 'transaction_id' }) transactionId!: string;
  @Column('text', { name: 'database_id' }) databaseId!: string;
  @Column('timestamptz', { name: 'files_changed_at', nullable: true }) filesChangedAt!: Date | null;
}
