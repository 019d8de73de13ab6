import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('subjects')
export class SubjectEntity {
  @PrimaryColumn('text') name!: string;
  @Column('text') context!: string;
  @Column('integer', { name: 'last_version' }) lastVersion!: number;
  @Column('text', { name: 'lower_name' }) lowerName!: string;
  /** Tells apart the subjects whose names differ only in letter case. */
  @Column('integer', { name: 'namesake' }) caseCollisionIndex!: number;
  /** How many of its versions were deleted for good. */
  @Column('integer') erased!: number;
  @Column('text', { nullable: true }) module!: string | null;
  @Column('integer', { name: 'retired_version', nullable: true }) retiredVersion!: number | null;
  @Column('timestamptz', { name: 'retired_at', nullable: true }) retiredAt!: Date | null;
}
