import type { MigrationInterface, QueryRunner } from 'typeorm';

// A deleted context keeps its count of ids. It is listed again once it gives another.
const STATEMENTS = 'ALTER TABLE contexts ADD deleted_at_id integer NOT NULL DEFAULT 0';

export class Confluent1797740200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
