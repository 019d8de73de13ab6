import type { RecoveryReport } from '#libs/archive';
import type { SchemaType } from '#libs/formats';
import type { VersionKey } from '#libs/registry';
import type { Database, Transaction } from '../database/index.js';
import { PostgresWriter } from '../registry/index.js';
import { onlyRow } from './snapshot.js';

/** How far the readers are with what follows a restore after a loss. */
export interface StoredRecovery {
  /** Writes are fenced until version numbers are reserved. */
  step: 'reserve' | 'settle' | 'done';
  /** Of the archive: the last pull request that it knows, and its open proposals. */
  lastPull: number;
  open: number[];
  error: string | null;
  report: RecoveryReport | null;
}

/** A version that a merge published, with the commit that landed. */
export interface ReviewedVersion extends VersionKey {
  caseCollisionIndex: number;
  schemaType: SchemaType;
  text: string;
  commit: string;
}

export const RECOVERING =
  'The registry was restored after a loss, and takes no writes until a reader has compared it ' +
  'with the repository. Try again shortly, and check that a reader is running.';

const VERSIONS_AT_ONCE = 200;

export async function startRecovery(tx: Transaction): Promise<void> {
  await tx.query('UPDATE registry SET fence = $1', [RECOVERING]);
  await tx.query(
    `UPDATE ledger SET recovery = json_build_object('step', 'reserve', 'error', NULL, 'report', NULL,
       'lastPull', (SELECT coalesce(max(pull_number), 0) FROM proposals),
       'open', ARRAY(SELECT id FROM proposals WHERE state = 'open' ORDER BY id))`,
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
      await tx.query('UPDATE registry SET fence = NULL WHERE fence = $1', [RECOVERING]);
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

  async proposalOfKey(uuid: string): Promise<number | null> {
    const sql = 'SELECT (SELECT id FROM proposals WHERE uuid = $1) AS id';
    return (await onlyRow<{ id: number | null }>(this.database, sql, [uuid])).id;
  }

  /** Deleted ones too. */
  async *reviewedVersions(): AsyncGenerator<ReviewedVersion> {
    let page: ReviewedVersion[] = [];
    do {
      const after = page.at(-1) ?? { subject: '', version: 0 };
      page = await this.database.query(
        `SELECT v.subject, v.version, s.namesake AS "caseCollisionIndex", v.schema_type AS "schemaType", v.text, p.commit
         FROM versions v JOIN subjects s ON s.name = v.subject JOIN proposals p ON p.id = v.proposal_id
         WHERE v.schema_id IS NOT NULL AND p.commit IS NOT NULL AND (v.subject, v.version) > ($1, $2)
         ORDER BY v.subject, v.version LIMIT ${VERSIONS_AT_ONCE}`,
        [after.subject, after.version],
      );
      yield* page;
    } while (page.length === VERSIONS_AT_ONCE);
  }
}
