import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { ProposalState } from '#libs/registry';
import type { Pull } from '#libs/review';

@Entity('reader_tasks')
export class ReaderTaskEntity {
  @PrimaryColumn('text') kind!: string;
  @PrimaryColumn('integer') id!: number;
  @Column('boolean') urgent!: boolean;
  @Column('integer', { default: 0 }) revision!: number;
  @Column('integer', { default: 0 }) failures!: number;
  @Column('timestamptz', { name: 'due_at', default: () => 'now()' }) dueAt!: Date;
}

@Entity('reader_notes')
export class ReaderNoteEntity {
  @PrimaryColumn('integer', { name: 'proposal_id' }) proposalId!: number;
  @Column('text') state!: ProposalState;
  @Column('text', { nullable: true }) stamp!: string | null;
  @Column('text', { name: 'body_digest', nullable: true }) bodyDigest!: string | null;
  @Column('text', { name: 'check_digest', nullable: true }) checkDigest!: string | null;
  @Column('json') reviewers!: string[];
  @Column('timestamptz', { name: 'noted_at', default: () => 'now()' }) notedAt!: Date;
}

@Entity('reader_pulls')
export class ReaderPullEntity {
  @PrimaryColumn('integer') number!: number;
  @Column('text') state!: Pull['state'];
  @Column('text', { nullable: true }) stamp!: string | null;
  @Column('boolean', { name: 'touches_contracts' }) touchesContracts!: boolean;
  @Column('text', { name: 'check_digest', nullable: true }) checkDigest!: string | null;
  @Column('text', { name: 'summary_digest', nullable: true }) summaryDigest!: string | null;
  @Column('json') reviewers!: string[];
}

@Entity('reader_values')
export class ReaderValueEntity {
  @PrimaryColumn('text') name!: string;
  @Column('json') value!: string | number | object;
}

@Entity('drift_requests')
export class DriftRequestEntity {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' }) id!: number;
  @Column('boolean') repair!: boolean;
  @Column('json', { nullable: true }) answer!: object | null;
  @Column('timestamptz', { name: 'expires_at' }) expiresAt!: Date;
}
