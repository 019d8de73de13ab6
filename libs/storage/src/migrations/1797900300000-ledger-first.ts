import type { MigrationInterface, QueryRunner } from 'typeorm';

const STATEMENTS = `
ALTER TABLE ledger
  ADD kept boolean NOT NULL DEFAULT false,
  ADD turn integer NOT NULL DEFAULT 0,
  ADD attempted_sums text[] NOT NULL DEFAULT '{}',
  ADD signing_key text NOT NULL DEFAULT concat(gen_random_uuid(), gen_random_uuid());
UPDATE ledger SET kept = commit IS NOT NULL;

CREATE TABLE ledger_omissions (
  kind text NOT NULL,
  name text COLLATE "C" NOT NULL,
  number integer NOT NULL,
  reason text NOT NULL,
  PRIMARY KEY (kind, name, number)
);

-- One row that no copy of this database has intact. A crash, a snapshot of a running server and a
-- standby all empty an unlogged table. A dump is loaded by another transaction, a template makes
-- another database, and a copied folder has newer files.
CREATE UNLOGGED TABLE continuity (
  singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
  transaction_id text NOT NULL,
  database_id text NOT NULL,
  files_changed_at timestamptz
);

CREATE FUNCTION this_transaction_id() RETURNS text LANGUAGE sql AS $$
  SELECT (txid_current() % 4294967296)::text
$$;

CREATE FUNCTION this_database_id() RETURNS text LANGUAGE sql STABLE AS $$
  SELECT oid::text FROM pg_database WHERE datname = current_database()
$$;

-- Null for a role that may not look at the server's files.
CREATE FUNCTION files_changed_at() RETURNS timestamptz LANGUAGE plpgsql AS $$
BEGIN
  RETURN (pg_stat_file('PG_VERSION')).change;
EXCEPTION WHEN OTHERS THEN
  RETURN NULL;
END $$;

CREATE FUNCTION mark_continuous() RETURNS void LANGUAGE sql AS $$
  DELETE FROM continuity;
  INSERT INTO continuity VALUES (true, this_transaction_id(), this_database_id(), files_changed_at())
$$;

CREATE FUNCTION is_continuous() RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  -- A standby cannot read the table, and refuses writes in any case.
  IF pg_is_in_recovery() THEN RETURN true; END IF;
  RETURN EXISTS (
    SELECT FROM continuity c
    WHERE c.xmin::text = c.transaction_id AND c.database_id = this_database_id()
      AND (c.files_changed_at IS NULL OR (c.files_changed_at = files_changed_at()) IS NOT FALSE));
END $$;

SELECT mark_continuous();
`;

export class LedgerFirst1797900300000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
