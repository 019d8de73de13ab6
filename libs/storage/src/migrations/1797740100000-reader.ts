import type { MigrationInterface, QueryRunner } from 'typeorm';

// Nothing here is a record: the reader can work all of it out again, so backups leave it out.
const STATEMENTS = `
CREATE TABLE reader_tasks (
  kind text NOT NULL,
  id integer NOT NULL,
  urgent boolean NOT NULL,
  -- Rises with each request, so that one made while the task runs is not lost.
  revision integer NOT NULL DEFAULT 0,
  failures integer NOT NULL DEFAULT 0,
  due_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (kind, id)
);

CREATE TABLE reader_notes (
  proposal_id integer PRIMARY KEY REFERENCES proposals ON DELETE CASCADE,
  state text NOT NULL,
  stamp text,
  body_digest text,
  check_digest text,
  reviewers json NOT NULL,
  noted_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX open_reader_notes ON reader_notes (noted_at) WHERE state = 'open';

CREATE TABLE reader_values (
  name text PRIMARY KEY,
  value json NOT NULL
);

CREATE TABLE drift_requests (
  id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (CYCLE),
  repair boolean NOT NULL,
  answer json,
  expires_at timestamptz NOT NULL
);
`;

export class Reader1797740100000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
