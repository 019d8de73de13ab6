import type { Transaction } from '../database/index.js';

/** Ids and proposal numbers that are passed over after a loss. No proposal holds more files. */
const GAP = 10_000;
/** Revisions are passed over too, so that a copy of what was lost never counts as the later one. */
const REVISION_GAP = 1_000_000;
const MAX_INTEGER = 2 ** 31 - 1;

/** Passes over the numbers that may have been given since the state that the database holds. */
export async function leaveGap(tx: Transaction): Promise<void> {
  const past = (last: string): string => `least(${last}::bigint + ${GAP}, ${MAX_INTEGER})`;
  await tx.query(
    `UPDATE contexts SET last_schema_id = ${past('last_schema_id')},
       deleted_at_id = CASE WHEN deleted_at_id < last_schema_id THEN deleted_at_id
                            ELSE ${past('last_schema_id')} END;
     UPDATE registry SET id_floor = ${past('id_floor')},
       proposal_floor = ${past('greatest(proposal_floor, (SELECT max(id) FROM proposals))')},
       settled_revision = settled_revision + ${REVISION_GAP};
     SELECT mark_continuous()`,
  );
}

/** A sequence does not roll back, so this comes last, and only ever raises it. */
export async function resumeProposalIds(tx: Transaction): Promise<void> {
  await tx.query(
    `SELECT setval(name, last) FROM
       pg_get_serial_sequence('proposals', 'id') AS name,
       greatest((SELECT proposal_floor FROM registry), (SELECT max(id) FROM proposals)) AS last
     WHERE last > coalesce(pg_sequence_last_value(name), 0)`,
  );
}
