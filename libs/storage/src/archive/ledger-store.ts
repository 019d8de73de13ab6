import type { Totals } from '#libs/archive';
import type { Database } from '../database/index.js';
import { IS_EMPTY } from './conflicts.js';
import { LedgerEntity, type StoredRecovery } from './ledger.entity.js';
import { onlyRow, REVISION } from './snapshot.js';

/** The members that are columns are explained on `LedgerEntity`. */
export interface LedgerState {
  epoch: number;
  turn: number;
  registryId: string;
  reviewHost: string | null;
  fence: string | null;
  commit: string | null;
  totals: Totals | null;
  attemptedSums: string[];
  vouchedRevision: number;
  signingKey: string;
  lookedAt: Date | null;
  recovery: StoredRecovery | null;
  /** False after a crash, a failover or a snapshot: the database may have gone back in time. */
  isContinuous: boolean;
  isEmpty: boolean;
  /** The age of the oldest change that the ledger lacks; null if it lacks none. */
  lagSeconds: number | null;
  /** Whether one of those changes is to a version with an id. */
  isUrgent: boolean;
}

/**
 * A database that is not continuous has taken no write since, so it holds all of its own history
 * up to its revision. That is not so once a recovery has raised the revision.
 */
export const VOUCHED_REVISION = `CASE WHEN is_continuous() OR recovery->>'step' = 'reserve'
  THEN vouched_revision ELSE greatest(vouched_revision, ${REVISION}) END`;

export const LEDGER_STATE = `
  SELECT epoch, turn, id AS "registryId", review_host AS "reviewHost", fence, commit, totals,
    attempted_sums AS "attemptedSums", (${VOUCHED_REVISION})::float AS "vouchedRevision",
    signing_key AS "signingKey", looked_at AS "lookedAt", recovery,
    is_continuous() AS "isContinuous", ${IS_EMPTY} AS "isEmpty",
    extract(epoch FROM now() - (SELECT min(since) FROM archive_changes))::float AS "lagSeconds",
    EXISTS (SELECT FROM archive_changes WHERE urgent) AS "isUrgent"
  FROM ledger, registry`;

/** What the database knows of its ledger. All else goes through a `LedgerTurn`. */
export class LedgerStore {
  constructor(private readonly database: Database) {}

  state(): Promise<LedgerState> {
    return onlyRow(this.database, LEDGER_STATE);
  }

  /** Says whether writers are to wait for a reader after the database may have gone back. */
  async setKept(kept: boolean): Promise<void> {
    await this.database.run((manager) => manager.update(LedgerEntity, { kept: !kept }, { kept }));
  }
}
