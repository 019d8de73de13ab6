import type { RegistryFacts } from '#libs/archive';
import { Refusal } from '#libs/registry';
import type { Transaction } from '../database/index.js';
import { onlyRow } from './snapshot.js';

const CONFLICTS_SHOWN = 10;
const WAY_OUT = 'Restore into an empty database.';

/** Each says what the registry holds that the staged archive would lose or contradict. */
const CONFLICTS = [
  `SELECT DISTINCT format('id %s of context "%s" is another schema in the archive', schema_id, context)
   FROM versions v JOIN new_versions n USING (context, schema_id) WHERE n.identity <> v.identity`,

  // A permanent delete explains both a version that is gone and a number that was given again.
  `SELECT format('%s_%s is %s the archive', v.subject, v.version,
     CASE WHEN n.subject IS NULL THEN 'not in' ELSE 'different in' END)
   FROM versions v JOIN subjects s ON s.name = v.subject
   LEFT JOIN new_subjects ns ON ns.name = v.subject
   LEFT JOIN new_versions n ON (n.subject, n.version) = (v.subject, v.version)
   WHERE coalesce(ns.erased, 0) <= s.erased AND (n.subject IS NULL OR CASE
     WHEN v.schema_id IS NULL THEN n.digest <> v.digest AND n.proposal_id IS DISTINCT FROM v.proposal_id
     ELSE (n.schema_id, n.digest) IS DISTINCT FROM (v.schema_id, v.digest) END)`,

  `SELECT format('proposal %s (%s) is %s', p.id, p.title, CASE WHEN n.uuid = p.uuid
     THEN format('%s here and %s in the archive', p.state, n.state) ELSE 'not in the archive' END)
   FROM proposals p LEFT JOIN new_proposals n USING (id)
   WHERE n.uuid IS DISTINCT FROM p.uuid OR p.state NOT IN ('open', 'rejected', n.state)`,
];

/** Whether nothing was ever submitted. Policy alone does not count. */
export const IS_EMPTY = `NOT EXISTS (SELECT FROM versions) AND NOT EXISTS (SELECT FROM proposals)
  AND NOT EXISTS (SELECT FROM subjects WHERE erased > 0)`;

/** Passes only an empty registry, or an earlier state of the staged one. */
export async function refuseConflicts(
  tx: Transaction,
  here: RegistryFacts,
  archive: RegistryFacts,
): Promise<void> {
  const { isEmpty, revision } = await onlyRow<{ isEmpty: boolean; revision: number | null }>(
    tx,
    // Until a recovery takes writes, it has raised the revision and added nothing.
    `SELECT ${IS_EMPTY} AS "isEmpty",
       CASE WHEN recovery->>'step' = 'reserve' THEN vouched_revision::float END AS revision FROM ledger`,
  );
  if (isEmpty) return;
  const conflicts: string[] = [];
  for (const query of CONFLICTS) {
    const rows = await tx.query<{ format: string }>(`${query} ORDER BY 1 LIMIT ${CONFLICTS_SHOWN}`);
    conflicts.push(...rows.map(({ format }) => format));
  }
  const cause = causeOf({ ...here, revision: revision ?? here.revision }, archive, conflicts);
  if (cause === undefined) return;
  const examples =
    conflicts.length > 0 ? `: ${conflicts.slice(0, CONFLICTS_SHOWN).join('; ')}` : '';
  throw new Refusal('restore-conflict', `${cause}${examples}. ${WAY_OUT}`);
}

function causeOf(
  here: RegistryFacts,
  archive: RegistryFacts,
  conflicts: string[],
): string | undefined {
  if (here.id !== archive.id) {
    return 'This registry is not empty, and the archive is of another registry, so they conflict';
  }
  if (conflicts.length > 0) return 'This registry holds content that conflicts with the archive';
  if (here.revision <= archive.revision) return undefined;
  return `This registry is ahead of the archive (revision ${here.revision} against ${archive.revision})`;
}
