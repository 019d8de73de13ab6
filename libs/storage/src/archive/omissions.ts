import type { RecordKey } from '#libs/archive';
import type { Transaction } from '../database/index.js';

export interface Omission extends RecordKey {
  reason: string;
  /** Whether the ledger has no earlier state of the record either. */
  isAbsent: boolean;
}

const IS_ABSENT = `NOT EXISTS (
  SELECT FROM ledger_files f WHERE (f.kind, f.name, f.number) = (o.kind, o.name, o.number))`;

/**
 * The records that the repository refuses, and those that could not be restored without them:
 * a version's importers and its open proposal, and a proposal's versions.
 */
export function omissionsIn(tx: Transaction): Promise<Omission[]> {
  return tx.query(
    `WITH RECURSIVE omitted AS (
       SELECT kind, name, number, reason FROM ledger_omissions
       UNION
       SELECT dependent.*, o.reason FROM omitted o, LATERAL (
         SELECT 'version', subject, version FROM version_references
         WHERE o.kind = 'version' AND (target_subject, target_version) = (o.name, o.number)
         UNION ALL
         SELECT 'proposal', '', proposal_id FROM changes
         WHERE o.kind = 'version' AND open AND (subject, version) = (o.name, o.number)
         UNION ALL
         SELECT 'version', subject, version FROM changes JOIN versions USING (subject, version, proposal_id)
         WHERE o.kind = 'proposal' AND proposal_id = o.number
       ) dependent WHERE ${IS_ABSENT}
     )
     SELECT DISTINCT ON (kind, name, number) *, ${IS_ABSENT} AS "isAbsent" FROM omitted o`,
  );
}
