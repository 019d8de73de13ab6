import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { ApiKey } from '#libs/auth';

@Entity('api_keys')
export class ApiKeyEntity implements ApiKey {
  @PrimaryColumn('text') id!: string;
  @Column('text') name!: string;
  @Column('text', { nullable: true }) owner!: string | null;
  @Column('json') grants!: ApiKey['grants'];
  @Column('text') digest!: string;
  @Column('text', { name: 'former_digest', nullable: true }) formerDigest!: string | null;
  @Column('timestamptz', { name: 'former_expires_at', nullable: true })
  formerExpiresAt!: Date | null;
  @Column('text', { name: 'created_by' }) createdBy!: string;
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'expires_at', nullable: true }) expiresAt!: Date | null;
  @Column('timestamptz', { name: 'revoked_at', nullable: true }) revokedAt!: Date | null;
}
