import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('versions')
export class VersionEntity {
  @PrimaryColumn('text') subject!: string;
  @PrimaryColumn('integer') version!: number;
  @Column('text') context!: string;
  @Column('text') state!: string;
  @Column('text') semver!: string;
  @Column('integer', { name: 'schema_id', nullable: true }) id!: number | null;
  @Column('text', { name: 'schema_type' }) schemaType!: string;
  @Column('text') path!: string;
  @Column('text') text!: string;
  @Column('text') digest!: string;
  @Column('text') canonical!: string;
  @Column('bytea', { nullable: true }) artifact!: Buffer | null;
  @Column('text') fingerprint!: string;
  @Column('text') identity!: string;
  @Column('uuid') guid!: string;
  @Column('text') symbols!: string;
  @Column('json', { nullable: true }) metadata!: object | null;
  @Column('json', { name: 'rule_set', nullable: true }) ruleSet!: object | null;
  @Column('json') findings!: object;
  @Column('integer', { name: 'proposal_id', nullable: true }) proposalId!: number | null;
  @Column('json', { nullable: true }) deprecation!: object | null;
  @Column('boolean') disabled!: boolean;
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'published_at', nullable: true }) publishedAt!: Date | null;
}

@Entity('version_references')
export class ReferenceEntity {
  @PrimaryColumn('text') subject!: string;
  @PrimaryColumn('integer') version!: number;
  @PrimaryColumn('integer') position!: number;
  @Column('text') name!: string;
  @Column('text', { name: 'target_subject' }) targetSubject!: string;
  @Column('integer', { name: 'target_version' }) targetVersion!: number;
  @Column('text', { nullable: true }) spelling!: string | null;
}
