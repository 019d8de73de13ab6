import { PULL_AUTHOR_PREFIX } from '#libs/registry';
import type { Pull, PullHint } from '#libs/review';
import type { Database } from '../database/index.js';
import { ReaderPullEntity, ReaderValueEntity } from './reader.entity.js';

/** What the reader has already done for a pull request that it did not open for a proposal. */
export interface PullNote {
  number: number;
  /** As it was when last fully reconciled. Nothing is left to do once that is `merged`. */
  state: Pull['state'];
  stamp: string | null;
  touchesContracts: boolean;
  checkDigest: string | null;
  summaryDigest: string | null;
  reviewers: string[];
}

export interface UnfollowedMerge extends PullHint {
  /** Null unless the reader opened it for a proposal. */
  proposalId: number | null;
}

const HINTS = `json_to_recordset($1)
  AS hint (number integer, key uuid, stamp text, state text, "mergedAt" text)`;

/** Of a row of `proposals`: the reader opens its pull request. */
export const OPENED_BY_READER = `NOT starts_with(coalesce(proposer_id, ''), '${PULL_AUTHOR_PREFIX}')`;

/** Of a `hint`: it was merged since people's pull requests began to count. */
export const MERGED_IN_TREE_LAYOUT = `hint."mergedAt" COLLATE "C" >=
  (SELECT value #>> '{}' FROM reader_values WHERE name = 'tree-since')`;

/** Joins each hint of the JSON in $1 to its proposal `p` and its note `seen`, where it has them. */
export const HINTS_JOINED = `${HINTS}
  LEFT JOIN proposals p ON p.pull_number = hint.number OR p.pull_number IS NULL AND p.uuid = hint.key
  LEFT JOIN reader_pulls seen ON seen.number = hint.number`;

export class PullNoteRepository {
  constructor(private readonly database: Database) {}

  async note(number: number): Promise<PullNote> {
    const note = await this.database.run((manager) =>
      manager.findOneBy(ReaderPullEntity, { number }),
    );
    return note ?? blank(number, 'open');
  }

  async save(note: PullNote): Promise<void> {
    await this.database.run((manager) => manager.upsert(ReaderPullEntity, note, ['number']));
  }

  /** Those of the hints whose merge has not been followed yet, earliest first. */
  unfollowedMerges(hints: readonly PullHint[]): Promise<UnfollowedMerge[]> {
    return this.database.query(
      `SELECT hint.*, CASE WHEN ${OPENED_BY_READER} THEN p.id END AS "proposalId"
       FROM ${HINTS_JOINED}
       WHERE hint.state = 'merged' AND CASE
         WHEN p.id IS NOT NULL AND ${OPENED_BY_READER}
           THEN p.state IN ('open', 'rejected') AND p.pull_number IS NOT NULL
             AND hint.stamp IS DISTINCT FROM (SELECT stamp FROM reader_notes WHERE proposal_id = p.id)
         ELSE seen.state IS DISTINCT FROM 'merged' AND ${MERGED_IN_TREE_LAYOUT} END
       ORDER BY hint."mergedAt"`,
      [JSON.stringify(hints)],
    );
  }

  /** The time of the latest of these merges that the registry has published. */
  async lastPublishedMerge(hints: readonly PullHint[]): Promise<string | null> {
    const [row] = await this.database.query<{ time: string | null }>(
      `SELECT max(hint."mergedAt" COLLATE "C") AS time FROM ${HINTS_JOINED}
       WHERE p.state = 'merged' AND p.pull_number IS NOT NULL`,
      [JSON.stringify(hints)],
    );
    return row?.time ?? null;
  }

  /** From `since` on, people's merges count, but for those in `ignored`. The first caller decides. */
  startCounting(since: string, ignored: readonly number[]): Promise<void> {
    return this.database.transaction(async (tx) => {
      const inserted = await tx.manager
        .createQueryBuilder()
        .insert()
        .into(ReaderValueEntity)
        .values({ name: 'tree-since', value: since })
        .orIgnore()
        .returning('name')
        .execute();
      if ((inserted.raw as unknown[]).length === 0) return;
      await tx.manager.deleteAll(ReaderPullEntity);
      await tx.manager.insert(
        ReaderPullEntity,
        ignored.map((number) => blank(number, 'merged')),
      );
    });
  }
}

function blank(number: number, state: PullNote['state']): PullNote {
  const digests = { checkDigest: null, summaryDigest: null };
  return { number, state, stamp: null, touchesContracts: false, ...digests, reviewers: [] };
}
