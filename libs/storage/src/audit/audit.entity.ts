import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('audit')
export class AuditEntity {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Column('timestamptz') at!: Date;
  @Column('text', { name: 'actor_id', nullable: true }) actorId!: string | null;
  @Column('text') actor!: string;
  @Column('text') action!: string;
  @Column('text', { nullable: true }) subject!: string | null;
  @Column('integer', { name: 'proposal_id', nullable: true }) proposalId!: number | null;
  @Column('json', { nullable: true }) before!: object | null;
  @Column('json', { nullable: true }) after!: object | null;
}
