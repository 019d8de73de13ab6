import { In } from 'typeorm';
import { CacheTag, type ProposalState } from '#libs/registry';
import type { Database } from '../database/index.js';
import { refuseIfFenced } from '../archive/fence.js';
import {
  ReaderNoteEntity,
  ReaderPullEntity,
  ReaderTaskEntity,
  ReaderValueEntity,
} from './reader.entity.js';

/** What the reader has already done for a proposal, so that it need not write it again. */
export interface ReaderNote {
  /** The proposal's state when it was last fully reconciled. */
  state: ProposalState;
  stamp: string | null;
  bodyDigest: string | null;
  checkDigest: string | null;
  reviewers: string[];
}

/** The last pull request made to repair drift. */
export interface RepairNote {
  key: string;
  /** Of what it changes. */
  digest: string;
  checkedHead?: string;
  newLayout?: ReaderValues['layout'];
}

export interface ReaderValues {
  'poll-cursor': string | null;
  'drift-count': number;
  'drift-repair': RepairNote | null;
  /** The layout that the base branch was last seen in. Absent until the tree layout is first used. */
  layout: 'versions' | 'tree';
  /** The host's time from which people's merges count. Absent in the versions layout. */
  'tree-since': string | null;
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
      await tx.manager.deleteAll(ReaderNoteEntity);
      await tx.manager.deleteAll(ReaderPullEntity);
      await tx.manager.deleteAll(ReaderValueEntity);
      await tx.manager.delete(ReaderTaskEntity, { kind: In(['proposal', 'pull']) });
      await tx.query(
        "INSERT INTO reader_tasks SELECT 'proposal', id, false FROM proposals WHERE state = 'open'",
      );
    });
  }

  /** Call this before a write to Git that a fenced database could not record. */
  refuseIfFenced(): Promise<void> {
    return this.database.transaction(refuseIfFenced);
  }

  async note(proposalId: number): Promise<ReaderNote> {
    const row = await this.database.run((manager) =>
      manager.findOneBy(ReaderNoteEntity, { proposalId }),
    );
    const { state = 'open', stamp = null, reviewers = [] } = row ?? {};
    const { bodyDigest = null, checkDigest = null } = row ?? {};
    return { state, stamp, bodyDigest, checkDigest, reviewers };
  }

  async saveNote(proposalId: number, note: ReaderNote): Promise<void> {
    const row = { ...note, proposalId, notedAt: () => 'now()' };
    await this.database.run((manager) => manager.upsert(ReaderNoteEntity, row, ['proposalId']));
  }

  async value<Name extends keyof ReaderValues>(name: Name): Promise<ReaderValues[Name] | null> {
    const row = await this.database.run((manager) =>
      manager.findOneBy(ReaderValueEntity, { name }),
    );
    return (row?.value ?? null) as ReaderValues[Name] | null;
  }

  async saveValue<Name extends keyof ReaderValues>(
    name: Name,
    value: ReaderValues[Name],
  ): Promise<void> {
    await this.database.run<unknown>((manager) =>
      value === null
        ? manager.delete(ReaderValueEntity, { name })
        : manager.upsert(ReaderValueEntity, { name, value }, ['name']),
    );
  }
}
