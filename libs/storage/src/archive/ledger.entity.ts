import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { RecordKind, RegistryFacts, Totals } from '#libs/archive';
import type { StoredRecovery } from './recovery-store.js';

/** What the database knows of its ledger branch. Has one row. */
@Entity('ledger')
export class LedgerEntity {
  @PrimaryColumn('boolean') singleton!: boolean;
  @Column('integer') epoch!: number;
  @Column('text', { nullable: true }) commit!: string | null;
  @Column('json', { nullable: true }) totals!: Totals | null;
  @Column('text', { name: 'attempted_commit', nullable: true }) attemptedCommit!: string | null;
  @Column('bigint', { name: 'vouched_revision' }) vouchedRevision!: string;
  @Column('timestamptz', { name: 'looked_at', nullable: true }) lookedAt!: Date | null;
  @Column('json', { nullable: true }) awaited!: RegistryFacts | null;
  @Column('json', { nullable: true }) recovery!: StoredRecovery | null;
}

/** A file on the ledger branch, and the record that it is part of. */
@Entity('ledger_files')
export class LedgerFileEntity {
  @PrimaryColumn('text') kind!: RecordKind;
  @PrimaryColumn('text') name!: string;
  @PrimaryColumn('integer') number!: number;
  @PrimaryColumn('text') path!: string;
  @Column('text') checksum!: string;
}

/** A record that has changed since the ledger was written. Triggers fill this table. */
@Entity('archive_changes')
export class ArchiveChangeEntity {
  @PrimaryColumn('text') kind!: RecordKind;
  @PrimaryColumn('text') name!: string;
  @PrimaryColumn('integer') number!: number;
  @Column('integer') count!: number;
  @Column('boolean') urgent!: boolean;
  @Column('timestamptz') since!: Date;
}
