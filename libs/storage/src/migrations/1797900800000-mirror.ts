import type { MigrationInterface, QueryRunner } from 'typeorm';

// No table has a key into versions: a deletion must reach the mirror after a permanent one here.
const STATEMENTS = `
CREATE TABLE mirror (
  singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
  url text NOT NULL,
  mode text NOT NULL,
  enabled boolean NOT NULL,
  started_at timestamptz NOT NULL,
  error text,
  scanned_at timestamptz
);

CREATE TABLE mirror_versions (
  subject text COLLATE "C" NOT NULL,
  version integer NOT NULL,
  schema_id integer NOT NULL,
  held text NOT NULL DEFAULT 'nothing' CHECK (held IN ('nothing', 'maybe', 'live', 'deleted')),
  target_id integer,
  target_version integer,
  due_since timestamptz,
  error text,
  refused boolean NOT NULL DEFAULT false,
  failures integer NOT NULL DEFAULT 0,
  retry_at timestamptz,
  PRIMARY KEY (subject, version, schema_id)
);
CREATE INDEX mirror_versions_due ON mirror_versions (due_since) WHERE due_since IS NOT NULL;

CREATE TABLE mirror_checks (
  subject text COLLATE "C" NOT NULL,
  version integer NOT NULL,
  stamp text NOT NULL,
  refusal text,
  PRIMARY KEY (subject, version)
);

-- These hold the other registry's version numbers.
CREATE TABLE mirror_unapproved (
  subject text COLLATE "C" NOT NULL,
  version integer NOT NULL,
  content json NOT NULL,
  PRIMARY KEY (subject, version)
);
`;

export class Mirror1797900800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
