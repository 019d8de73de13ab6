import type { RegistryFacts } from '#libs/archive';
import type { Transaction } from '../database/index.js';
import { columnTypes, type StagedTable } from './staging.js';

/** These are updated in place: deleting a row would make Postgres search for rows that name it. */
const KEYS: Partial<Record<StagedTable, string>> = {
  contexts: 'name',
  subjects: 'name',
  proposals: 'id',
};

const CLEAR = `
  DELETE FROM version_references; DELETE FROM versions; DELETE FROM schema_ids;
  DELETE FROM declarations; DELETE FROM changes; DELETE FROM policies;
  DELETE FROM subjects s WHERE NOT EXISTS (
    SELECT FROM new_subjects n WHERE (n.name, n.namesake) = (s.name, s.namesake));
  DELETE FROM contexts c WHERE NOT EXISTS (SELECT FROM new_contexts n WHERE n.name = c.name);
  UPDATE proposals SET pull_number = NULL, pull_branch = NULL WHERE pull_number IS NOT NULL`;

// What is merged or failed needs no look, and every open proposal gets one.
const RESET_READER = `
  DELETE FROM reader_notes; DELETE FROM reader_values WHERE name = 'poll-cursor';
  INSERT INTO reader_notes (proposal_id, state, reviewers)
    SELECT id, state, '[]' FROM proposals WHERE state IN ('merged', 'failed');
  INSERT INTO reader_tasks (kind, id, urgent)
    SELECT 'proposal', id, false FROM proposals WHERE state = 'open' UNION SELECT 'drift', 0, false
    ON CONFLICT (kind, id) DO UPDATE SET due_at = now(), failures = 0`;

// A database that only catches up knows when its layout began, and which merges it has followed.
const FORGET_REPOSITORY = 'DELETE FROM reader_values; DELETE FROM reader_pulls';

const RESET_LEDGER =
  'DELETE FROM archive_changes; DELETE FROM ledger_files; DELETE FROM ledger_omissions';

/** Makes the registry what the staged archive holds, at the archive's own revision. */
export async function replaceWithStaged(
  tx: Transaction,
  archive: RegistryFacts,
  { isCatchUp }: { isCatchUp: boolean },
): Promise<void> {
  await tx.query("SET LOCAL contracts.restoring = 'on'");
  await tx.query(CLEAR);
  for (const table of ['contexts', 'policies', 'subjects', 'proposals', 'changes'] as const) {
    await copy(tx, table);
  }
  await tx.query(
    `INSERT INTO schema_ids (context, id, identity)
       SELECT DISTINCT context, schema_id, identity FROM new_versions WHERE schema_id IS NOT NULL;
     ANALYZE schema_ids`,
  );
  await copy(tx, 'versions');
  await copy(tx, 'version_references');
  await tx.query(`${RESET_READER}; ${RESET_LEDGER}`);
  if (!isCatchUp) await tx.query(FORGET_REPOSITORY);
  const { id, revision, reviewHost, idFloor, proposalFloor } = archive;
  await tx.query(
    `UPDATE registry SET id = $1, settled_revision = $2, review_host = coalesce($3, review_host),
       id_floor = $4, proposal_floor = $5`,
    [id, revision, reviewHost, idFloor, proposalFloor],
  );
  await tx.query("SET LOCAL contracts.restoring = 'off'");
}

async function copy(tx: Transaction, table: StagedTable): Promise<void> {
  const key = KEYS[table];
  const updates = [...(await columnTypes(tx, table)).keys()].map((c) => `${c} = excluded.${c}`);
  const onConflict = key ? `ON CONFLICT (${key}) DO UPDATE SET ${updates.join()}` : '';
  await tx.query(`INSERT INTO ${table} SELECT * FROM new_${table} ${onConflict}`);
  // Or foreign keys into it would be checked by plans that were made for an empty table.
  await tx.query(`ANALYZE ${table}`);
}
