import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Has one row. The driver gives a `bigint` as a string. */
@Entity('registry')
export class RegistryEntity {
  @PrimaryColumn('boolean') singleton!: boolean;
  @Column('uuid') id!: string;
  @Column('text', { name: 'review_host', nullable: true }) reviewHost!: string | null;
  @Column('text', { nullable: true }) fence!: string | null;
  @Column('bigint', { name: 'settled_revision' }) settledRevision!: string;
  @Column('integer', { name: 'id_floor' }) idFloor!: number;
  @Column('integer', { name: 'proposal_floor' }) proposalFloor!: number;
}
