import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

@Entity('proposals')
export class ProposalEntity {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('uuid') uuid!: string;
  @Column('text') state!: string;
  @Column('text') kind!: string;
  @Column('text') title!: string;
  @Column('text', { nullable: true }) description!: string | null;
  @Column('text', { name: 'proposer_id', nullable: true }) proposerId!: string | null;
  @Column('text', { name: 'proposer_name' }) proposerName!: string;
  @Column('text', { name: 'proposer_owner', nullable: true }) proposerOwner!: string | null;
  @Column('text', { name: 'request_id', nullable: true }) requestId!: string | null;
  @Column('integer', { name: 'pull_number', nullable: true }) pullNumber!: number | null;
  @Column('text', { name: 'pull_url', nullable: true }) pullUrl!: string | null;
  @Column('text', { name: 'pull_branch', nullable: true }) pullBranch!: string | null;
  @Column('json') approvers!: object;
  @Column('text', { name: 'decided_by', nullable: true }) decidedBy!: string | null;
  @Column('text', { nullable: true }) commit!: string | null;
  @Column('json') findings!: object;
  @Column('text', { name: 'last_error', nullable: true }) lastError!: string | null;
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'decided_at', nullable: true }) decidedAt!: Date | null;
}

@Entity('changes')
export class ChangeEntity {
  @PrimaryColumn('integer', { name: 'proposal_id' }) proposalId!: number;
  @PrimaryColumn('integer') position!: number;
  @Column('text') action!: string;
  @Column('text') subject!: string;
  @Column('integer') version!: number;
  @Column('text', { name: 'schema_type' }) schemaType!: string;
  @Column('boolean') open!: boolean;
  @Column('json') findings!: object;
  @Column('text', { name: 'breaking_reason', nullable: true }) breakingReason!: string | null;
  @Column('json') waivers!: object;
  @Column('json', { nullable: true }) follows!: object | null;
  @Column('json', { name: 'leaves_behind', nullable: true }) leavesBehind!: object | null;
}
