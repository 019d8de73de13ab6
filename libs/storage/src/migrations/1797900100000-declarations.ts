import type { MigrationInterface, QueryRunner } from 'typeorm';

// This takes no lock that a read waits for. It comes before the migrations that alter tables,
// because their locks last until all are done.
const STATEMENTS = `
-- The top-level Protobuf names that any version of a subject has declared. A trigger fills it, so
-- no writer can forget. It only says where to look, so a row that is out of date does no harm.
CREATE TABLE declarations (
  context text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  subject text COLLATE "C" NOT NULL,
  PRIMARY KEY (context, name, subject)
);

-- A name is at the top level if the file does not declare its parent. A key's size is limited.
CREATE FUNCTION top_level_names(symbols text) RETURNS SETOF text LANGUAGE sql IMMUTABLE AS $$
  WITH names AS (SELECT name FROM string_to_table(symbols, E'\\n') AS name)
  SELECT left(name, 512) FROM names n
  WHERE NOT EXISTS (
    SELECT FROM names p WHERE p.name = left(n.name, -nullif(strpos(reverse(n.name), '.'), 0)))
$$;

CREATE FUNCTION note_declarations() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO declarations SELECT NEW.context, top_level_names(NEW.symbols), NEW.subject
  ON CONFLICT DO NOTHING;
  RETURN NULL;
END $$;
CREATE TRIGGER note_declarations AFTER INSERT OR UPDATE OF symbols ON versions
  FOR EACH ROW WHEN (NEW.schema_type = 'PROTOBUF') EXECUTE FUNCTION note_declarations();

INSERT INTO declarations
SELECT DISTINCT context, top_level_names(symbols), subject FROM versions
WHERE schema_type = 'PROTOBUF';
CREATE INDEX declarations_by_subject ON declarations (subject);
`;

export class Declarations1797900100000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(STATEMENTS);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
