import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { UsageRole } from '#libs/registry';

@Entity('usage')
export class UsageEntity {
  @PrimaryColumn('text') subject!: string;
  @PrimaryColumn('integer') version!: number;
  @PrimaryColumn('text') role!: UsageRole;
  @PrimaryColumn('text', { name: 'caller_id' }) callerId!: string;
  @PrimaryColumn('text') client!: string;
  @Column('text') caller!: string;
  @Column('text', { nullable: true }) owner!: string | null;
  @Column('timestamptz', { name: 'first_seen_at' }) firstSeenAt!: Date;
  @Column('timestamptz', { name: 'last_seen_at' }) lastSeenAt!: Date;
}
