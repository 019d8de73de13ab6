import type { MigrationInterface, QueryRunner } from 'typeorm';

// No index holds last_seen_at, so that the frequent updates of it touch no index.
const STATEMENTS = `
CREATE TABLE usage (
  subject text COLLATE "C" NOT NULL,
  version integer NOT NULL,
  role text NOT NULL CHECK (role IN ('producer', 'consumer')),
  caller_id text COLLATE "C" NOT NULL,
  client text COLLATE "C" NOT NULL,
  caller text NOT NULL,
  owner text,
  first_seen_at timestamptz NOT NULL,
  last_seen_at timestamptz NOT NULL,
  PRIMARY KEY (subject, version, role, caller_id, client),
  FOREIGN KEY (subject, version) REFERENCES versions ON DELETE CASCADE
) WITH (fillfactor = 80);
CREATE INDEX usage_by_client ON usage (caller_id, client);
`;

export class Usage1797900700000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
