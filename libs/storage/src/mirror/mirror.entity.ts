import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { MirrorSettings } from '#libs/config';
import type { Held, TargetSchema } from '#libs/mirror';

@Entity('mirror')
export class MirrorEntity {
  @PrimaryColumn('boolean') singleton!: boolean;
  @Column('text') url!: string;
  @Column('text') mode!: MirrorSettings['mode'];
  @Column('boolean') enabled!: boolean;
  @Column('timestamptz', { name: 'started_at' }) startedAt!: Date;
  @Column('text', { nullable: true }) error!: string | null;
  @Column('timestamptz', { name: 'scanned_at', nullable: true }) scannedAt!: Date | null;
}

@Entity('mirror_versions')
export class MirroredVersionEntity {
  @PrimaryColumn('text') subject!: string;
  @PrimaryColumn('integer') version!: number;
  @PrimaryColumn('integer', { name: 'schema_id' }) id!: number;
  @Column('text') held!: Held;
  @Column('integer', { name: 'target_id', nullable: true }) targetId!: number | null;
  @Column('integer', { name: 'target_version', nullable: true }) targetVersion!: number | null;
  @Column('timestamptz', { name: 'due_since', nullable: true }) dueSince!: Date | null;
  @Column('text', { nullable: true }) error!: string | null;
  @Column('boolean') refused!: boolean;
  @Column('integer') failures!: number;
  @Column('timestamptz', { name: 'retry_at', nullable: true }) retryAt!: Date | null;
}

@Entity('mirror_checks')
export class MirrorCheckEntity {
  @PrimaryColumn('text') subject!: string;
  @PrimaryColumn('integer') version!: number;
  @Column('text') stamp!: string;
  @Column('text', { nullable: true }) refusal!: string | null;
}

@Entity('mirror_unapproved')
export class UnapprovedVersionEntity {
  @PrimaryColumn('text') subject!: string;
  @PrimaryColumn('integer') version!: number;
  @Column('json') content!: TargetSchema;
}
