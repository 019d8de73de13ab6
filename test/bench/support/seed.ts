import type { PostgresSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import { Database } from '#libs/storage';

export interface Seed {
  /** The subjects are this and a number from 1. */
  prefix: string;
  subjects: number;
  versions: number;
}

// Each copy differs from the one version of `template` in a comment, and has a merged proposal.
const STATEMENTS = [
  `INSERT INTO subjects (name, context, lower_name, namesake, last_version)
   SELECT subject, '.', subject, 0, max(version) FROM seed GROUP BY subject`,
  `INSERT INTO schema_ids (context, id, identity) SELECT '.', id, digest FROM seed`,
  `INSERT INTO proposals (id, uuid, state, kind, title, proposer_name, approvers, findings,
                          created_at, decided_at)
   SELECT id, gen_random_uuid(), 'merged', 'add', 'Add contract', 'seed', '[]', '[]', now(), now()
   FROM seed`,
  `INSERT INTO changes (proposal_id, position, action, subject, version, schema_type, open,
                        findings, waivers)
   SELECT id, 0, 'add', subject, version, 'PROTOBUF', false, '[]', '[]' FROM seed`,
  `INSERT INTO versions (subject, version, context, state, semver, schema_id, schema_type, path, text,
                         digest, canonical, artifact, fingerprint, identity, guid, symbols, findings,
                         proposal_id, created_at, published_at)
   SELECT s.subject, s.version, '.', 'published', '1.0.' || s.version - 1, s.id, t.schema_type,
     s.subject, t.text || '// ' || s.id, s.digest, t.canonical, t.artifact, s.digest, s.digest,
     gen_random_uuid(), t.symbols, '[]', s.id, now(), now()
   FROM seed s, versions t WHERE t.subject = 'template'`,
  `UPDATE contexts SET last_schema_id = (SELECT max(id) FROM seed)`,
  `SELECT setval(pg_get_serial_sequence('proposals', 'id'), (SELECT max(id) FROM seed))`,
];

const SEED = `
  INSERT INTO seed
  SELECT $1 || subject, version, last_schema_id + row_number() OVER (),
    encode(sha256(convert_to(concat_ws(' ', $1, subject, version), 'UTF8')), 'hex')
  FROM contexts, generate_series(1, $2) AS subject, generate_series(1, $3) AS version`;

/** Adds published versions straight to the database, where submitting them would take an hour. */
export async function seed(settings: PostgresSettings, seeds: Seed[]): Promise<void> {
  const database = await Database.open(settings, silentLogger);
  try {
    for (const { prefix, subjects, versions } of seeds) {
      await database.transaction(async (tx) => {
        // The rows fit together as they are made, and checking each key would take most of the time.
        await tx.query('SET LOCAL session_replication_role = replica');
        await tx.query(
          'CREATE TEMP TABLE seed (subject text, version int, id int, digest text) ON COMMIT DROP',
        );
        await tx.query(SEED, [prefix, subjects, versions]);
        for (const statement of STATEMENTS) await tx.query(statement);
      });
    }
    await database.query('VACUUM ANALYZE');
    await database.query('CHECKPOINT');
  } finally {
    await database.close();
  }
}
