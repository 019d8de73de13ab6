import type { MigrationInterface, QueryRunner } from 'typeorm';

const STATEMENTS = `
CREATE TABLE api_keys (
  id text COLLATE "C" PRIMARY KEY,
  name text NOT NULL,
  grants json NOT NULL,
  digest text NOT NULL,
  former_digest text,
  former_expires_at timestamptz,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL,
  expires_at timestamptz,
  revoked_at timestamptz
);

CREATE INDEX audit_by_proposal ON audit (proposal_id, id) WHERE proposal_id IS NOT NULL;
`;

export class Access1797740600000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
