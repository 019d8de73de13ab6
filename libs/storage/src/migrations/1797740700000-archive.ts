import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Each table, and the archive record that a row `r` of it is part of. */
const WATCHED = {
  contexts: "'context', r.name, 0, true",
  policies: "'policy', r.scope, 0, false",
  subjects: "'subject', r.name, 0, false",
  versions: "'version', r.subject, r.version, r.schema_id IS NOT NULL",
  version_references: "'version', r.subject, r.version, false",
  proposals: "'proposal', '', r.id, false",
  changes: "'proposal', '', r.proposal_id, false",
};

const NOT_RESTORING = "current_setting('contracts.restoring', true) IS DISTINCT FROM 'on'";

const watch = ([table, key]: [string, string]): string => `
CREATE FUNCTION note_change_of_${table}() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE r ${table} := coalesce(NEW, OLD);
BEGIN
  PERFORM note_change(${key});
  RETURN NULL;
END $$;
CREATE TRIGGER note_change AFTER INSERT OR UPDATE OR DELETE ON ${table}
  FOR EACH ROW WHEN (${NOT_RESTORING}) EXECUTE FUNCTION note_change_of_${table}();
`;

const STATEMENTS = `
ALTER TABLE registry
  -- The registry's revision is this and all the counts in archive_changes.
  ADD settled_revision bigint NOT NULL DEFAULT 0,
  ADD id_floor integer NOT NULL DEFAULT 0,
  ADD proposal_floor integer NOT NULL DEFAULT 0;
ALTER TABLE subjects ADD erased integer NOT NULL DEFAULT 0;

-- The records that changed since the ledger was written. Triggers fill it, so no writer can forget.
CREATE TABLE archive_changes (
  kind text NOT NULL,
  name text COLLATE "C" NOT NULL,
  number integer NOT NULL,
  count integer NOT NULL DEFAULT 1,
  urgent boolean NOT NULL,
  since timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (kind, name, number)
);
CREATE INDEX archive_changes_by_age ON archive_changes (since);

CREATE FUNCTION note_change(text, text, integer, boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO archive_changes AS c (kind, name, number, urgent) VALUES ($1, $2, $3, $4)
  ON CONFLICT (kind, name, number) DO UPDATE SET count = c.count + 1, urgent = c.urgent OR $4;
END $$;
${Object.entries(WATCHED).map(watch).join('')}
CREATE FUNCTION count_erasure() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE subjects SET erased = erased + 1 WHERE name = OLD.subject;
  RETURN NULL;
END $$;
CREATE TRIGGER count_erasure AFTER DELETE ON versions
  FOR EACH ROW WHEN (${NOT_RESTORING}) EXECUTE FUNCTION count_erasure();

-- A context that looks new after a loss may have given ids just before it.
CREATE FUNCTION start_at_id_floor() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  SELECT id_floor, id_floor INTO NEW.last_schema_id, NEW.deleted_at_id FROM registry;
  RETURN NEW;
END $$;
CREATE TRIGGER start_at_id_floor BEFORE INSERT ON contexts
  FOR EACH ROW WHEN (${NOT_RESTORING}) EXECUTE FUNCTION start_at_id_floor();

CREATE TABLE ledger (
  singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
  -- Rises with each restore, which voids what a reader was about to conclude.
  epoch integer NOT NULL DEFAULT 0,
  -- The last commit known to be ours. While there are totals, ledger_files describes it.
  commit text,
  totals json,
  attempted_commit text,
  -- The highest revision that this database has written to a ledger, or was restored to.
  vouched_revision bigint NOT NULL DEFAULT 0,
  looked_at timestamptz,
  -- The registry and the revision that the fence waits for.
  awaited json,
  recovery json
);
INSERT INTO ledger DEFAULT VALUES;

CREATE TABLE ledger_files (
  kind text NOT NULL,
  name text COLLATE "C" NOT NULL,
  number integer NOT NULL,
  path text COLLATE "C" NOT NULL,
  checksum text NOT NULL,
  PRIMARY KEY (kind, name, number, path)
);
`;

export class Archive1797740700000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
