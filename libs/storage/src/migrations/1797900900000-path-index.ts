import type { MigrationInterface, QueryRunner } from 'typeorm';

// Until a grown table is analyzed, PostgreSQL takes an index that is limited by state to be nearly
// empty, and reads all of it for each row of any query that names a state.
const STATEMENTS = `
CREATE INDEX versions_at_path ON versions (context, path);
DROP INDEX versions_by_path;
`;

export class PathIndex1797900900000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
