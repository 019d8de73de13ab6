import type { SchemaType } from '#libs/formats';
import type { Actor, VersionKey } from '#libs/registry';
import type { Database, Transaction } from '../database/index.js';
import { PostgresWriter } from '../registry/index.js';
import { ProposalEntity } from '../registry/proposal.entity.js';
import { RegistryEntity } from '../registry/registry.entity.js';
import { THE_ROW, type StoredRecovery } from './ledger.entity.js';

/** A version that a merge published, with the commit that landed. */
export interface ReviewedVersion extends VersionKey {
  caseCollisionIndex: number;
  schemaType: SchemaType;
  path: string;
  text: string;
  commit: string;
  /** Whether a higher version of its subject was published before it. */
  isOvertaken: boolean;
}

export const RECOVERING =
  'The database may have lost changes, and takes no writes until a reader has compared it with ' +
  'the repository. Try again shortly, and check that a reader is running.';

/** Who the audit trail names for a recovery that no admin asked for. */
export const READER: Actor = { id: null, name: 'reader' };

const VERSIONS_AT_ONCE = 200;
const UNFINISHED = "(recovery->>'step' <> 'done')";

/** Takes over from a recovery that was not finished, whose pull requests may still be unknown. */
export async function startRecovery(
  tx: Transaction,
  { automatic }: { automatic: boolean },
): Promise<void> {
  await tx.manager.update(RegistryEntity, THE_ROW, { fence: RECOVERING });
  await tx.query(
    `UPDATE ledger SET recovery = json_build_object('step', 'reserve', 'error', NULL, 'report', NULL,
       'automatic', $1 AND (${UNFINISHED} IS NOT TRUE OR (recovery->>'automatic')::boolean),
       'lastPull', CASE WHEN ${UNFINISHED} THEN (recovery->>'lastPull')::integer
                        ELSE (SELECT coalesce(max(pull_number), 0) FROM proposals) END,
       'open', ARRAY(SELECT id FROM proposals WHERE state = 'open' ORDER BY id))`,
    [automatic],
  );
}

/** What one recovery reads and writes. A later restore makes its writes do nothing. */
export class RecoveryStore {
  constructor(
    private readonly database: Database,
    private readonly epoch: number,
  ) {}

  /** Any step but the first lifts the recovery's fence. */
  keep(recovery: StoredRecovery): Promise<void> {
    return this.database.transaction(async (tx) => {
      const sql = 'UPDATE ledger SET recovery = $2 WHERE epoch = $1 RETURNING epoch';
      const kept = await tx.query(sql, [this.epoch, JSON.stringify(recovery)]);
      if (kept.length === 0 || recovery.step === 'reserve') return;
      await tx.manager.update(RegistryEntity, { fence: RECOVERING }, { fence: null });
      await tx.query('UPDATE reader_tasks SET due_at = now() WHERE failures > 0');
    });
  }

  /** Sees to it that these numbers are never given again. It works behind the fence. */
  reserve(keys: readonly VersionKey[]): Promise<void> {
    const subjects = keys.map(({ subject }) => subject);
    return this.database.transaction(async (tx) => {
      await new PostgresWriter(tx).lock(subjects);
      await tx.query(
        `UPDATE subjects SET last_version = seen.version
         FROM (SELECT subject, max(version) AS version
               FROM unnest($1::text[], $2::integer[]) AS s (subject, version) GROUP BY 1) seen
         WHERE name = seen.subject AND last_version < seen.version`,
        [subjects, keys.map(({ version }) => version)],
      );
    });
  }

  /** Has the readers finish with decided proposals whose branches may not have been removed. */
  async revisit(branches: readonly string[]): Promise<void> {
    await this.database.query(
      `WITH unfinished AS (
         SELECT id FROM proposals WHERE state IN ('merged', 'failed', 'withdrawn')
           AND (pull_branch = ANY($1) OR pull_branch IS NULL AND decided_at > now() - interval '1 day')
       ), forgotten AS (
         DELETE FROM reader_notes WHERE proposal_id IN (TABLE unfinished)
       )
       INSERT INTO reader_tasks (kind, id, urgent)
       SELECT 'proposal', id, false FROM unfinished ORDER BY id ON CONFLICT DO NOTHING`,
      [branches],
    );
  }

  async proposalOfKey(uuid: string): Promise<number | null> {
    const found = await this.database.run((manager) =>
      manager.findOne(ProposalEntity, { select: { id: true }, where: { uuid } }),
    );
    return found?.id ?? null;
  }

  /** Deleted ones too. */
  async *reviewedVersions(): AsyncGenerator<ReviewedVersion> {
    let page: ReviewedVersion[] = [];
    do {
      const after = page.at(-1) ?? { subject: '', version: 0 };
      page = await this.database.query(
        `SELECT v.subject, v.version, s.namesake AS "caseCollisionIndex", v.schema_type AS "schemaType",
           v.path, v.text, p.commit, EXISTS (
             SELECT FROM versions h
             WHERE h.subject = v.subject AND h.version > v.version AND h.published_at < v.published_at
           ) AS "isOvertaken"
         FROM versions v JOIN subjects s ON s.name = v.subject JOIN proposals p ON p.id = v.proposal_id
         WHERE v.schema_id IS NOT NULL AND p.commit IS NOT NULL AND (v.subject, v.version) > ($1, $2)
         ORDER BY v.subject, v.version LIMIT ${VERSIONS_AT_ONCE}`,
        [after.subject, after.version],
      );
      yield* page;
    } while (page.length === VERSIONS_AT_ONCE);
  }
}
