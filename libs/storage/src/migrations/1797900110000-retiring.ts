import type { MigrationInterface, QueryRunner } from 'typeorm';

// No table is rewritten, and the constraints are not checked against rows that cannot break them.
const STATEMENTS = `
ALTER TABLE subjects
  ADD module text COLLATE "C",
  -- A subject is retired while it has no published version above this one.
  ADD retired_version integer,
  ADD retired_at timestamptz,
  ADD CHECK ((retired_version IS NULL) = (retired_at IS NULL)) NOT VALID;
CREATE INDEX subjects_by_module ON subjects (module, context) WHERE module IS NOT NULL;

ALTER TABLE changes
  ADD follows json,
  ADD leaves_behind json,
  DROP CONSTRAINT changes_action_check,
  ADD CONSTRAINT changes_action_check CHECK (action IN ('add', 'delete', 'retire')) NOT VALID;

ALTER TABLE proposals ADD proposer_owner text;
`;

export class Retiring1797900110000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
