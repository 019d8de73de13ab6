import type { MigrationInterface, QueryRunner } from 'typeorm';

// Like the reader's other tables it can be worked out again, so backups leave it out.
const STATEMENTS = `
CREATE TABLE reader_pulls (
  number integer PRIMARY KEY,
  state text NOT NULL,
  stamp text,
  touches_contracts boolean NOT NULL,
  check_digest text,
  summary_digest text,
  reviewers json NOT NULL
);
CREATE INDEX open_reader_pulls ON reader_pulls (number) WHERE state = 'open' AND touches_contracts;
`;

export class ReaderPulls1797900200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
