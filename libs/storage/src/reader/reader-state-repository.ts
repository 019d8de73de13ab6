import { CacheTag, type ProposalState } from '#libs/registry';
import type { Database } from '../database/index.js';
import { refuseIfFenced } from '../registry/postgres-store.js';

/** What the reader has already done for a proposal, so that a look need not do it again. */
export interface ReaderNote {
  /** The state for which all is done. */
  state: ProposalState;
  stamp: string | null;
  bodyDigest: string | null;
  checkDigest: string | null;
  reviewers: string[];
}

export interface ReaderValues {
  'poll-cursor': string | null;
  'drift-count': number;
  /** The last pull request made to repair drift, and a digest of what it changes. */
  'drift-repair': { key: string; digest: string; checked: boolean } | null;
}

/** What the readers share about the review host. */
export class ReaderStateRepository {
  constructor(private readonly database: Database) {}

  async host(): Promise<string | null> {
    const sql = 'SELECT review_host AS host FROM registry';
    const [row] = await this.database.query<{ host: string | null }>(sql);
    return row?.host ?? null;
  }

  /** Records a new host, on which open proposals start afresh. Does nothing if `from` is stale. */
  moveHost(from: string | null, to: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const moved = await tx.query(
        'UPDATE registry SET review_host = $2 WHERE review_host IS NOT DISTINCT FROM $1 RETURNING id',
        [from, to],
      );
      if (moved.length === 0 || from === null) return;
      await tx.query(
        `UPDATE proposals SET pull_number = NULL, pull_url = NULL, pull_branch = NULL
         WHERE pull_number IS NOT NULL`,
      );
      const linked = await tx.query<{ subject: string }>('SELECT DISTINCT subject FROM changes');
      for (const { subject } of linked) tx.announce(CacheTag.subject(subject));
      await tx.query('DELETE FROM reader_notes');
      await tx.query('DELETE FROM reader_values');
      await tx.query("DELETE FROM reader_tasks WHERE kind = 'proposal'");
      await tx.query(
        "INSERT INTO reader_tasks SELECT 'proposal', id, false FROM proposals WHERE state = 'open'",
      );
    });
  }

  /** For before a step in Git that the fenced database could not follow. */
  refuseIfFenced(): Promise<void> {
    return this.database.transaction(refuseIfFenced);
  }

  async note(proposalId: number): Promise<ReaderNote | undefined> {
    const [note] = await this.database.query<ReaderNote>(
      `SELECT state, stamp, body_digest AS "bodyDigest", check_digest AS "checkDigest", reviewers
       FROM reader_notes WHERE proposal_id = $1`,
      [proposalId],
    );
    return note;
  }

  async keepNote(proposalId: number, note: ReaderNote): Promise<void> {
    const { state, stamp, bodyDigest, checkDigest, reviewers } = note;
    await this.database.query(
      `INSERT INTO reader_notes (proposal_id, state, stamp, body_digest, check_digest, reviewers)
       VALUES ($1, $2, $3, $4, $5, $6)
       ON CONFLICT (proposal_id) DO UPDATE SET
         state = $2, stamp = $3, body_digest = $4, check_digest = $5, reviewers = $6, noted_at = now()`,
      [proposalId, state, stamp, bodyDigest, checkDigest, JSON.stringify(reviewers)],
    );
  }

  async value<Name extends keyof ReaderValues>(name: Name): Promise<ReaderValues[Name] | null> {
    const sql = 'SELECT value FROM reader_values WHERE name = $1';
    const [row] = await this.database.query<{ value: ReaderValues[Name] }>(sql, [name]);
    return row?.value ?? null;
  }

  async keepValue<Name extends keyof ReaderValues>(
    name: Name,
    value: ReaderValues[Name],
  ): Promise<void> {
    await this.database.query(
      'INSERT INTO reader_values VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = $2',
      [name, JSON.stringify(value)],
    );
  }
}
