import type { ContractEvent } from '#libs/registry';
import type { PullHint } from '#libs/review';
import { batchedQuery, type Database, type Transaction } from '../database/index.js';
import { HINTS_JOINED, MERGED_IN_TREE_LAYOUT, OPENED_BY_READER } from './pull-note-repository.js';
import { ReaderTaskEntity } from './reader.entity.js';

export type TaskKind = 'proposal' | 'pull' | 'poll' | 'drift' | 'merge-queue';

export interface TaskKey {
  kind: TaskKind;
  /** A proposal's id or a pull request's number; 0 for the kinds of which there is only one. */
  id: number;
}

export interface Task extends TaskKey {
  /** Goes ahead of the others, so that a merge does not wait behind a backlog of openings. */
  urgent: boolean;
  revision: number;
  /** How many times in a row it has failed. */
  failures: number;
}

const TAG = 'reader-tasks';
const COLUMNS = 'kind, id, urgent, revision, failures';
const THIS_TASK = 'kind = $1 AND id = $2';

/** People's open pull requests that change contracts. Any publication can change their verdict. */
const CONTRACT_PULLS = `SELECT 'pull', number, false FROM reader_pulls
  WHERE state = 'open' AND touches_contracts`;

const RUN_AGAIN = `DO UPDATE SET revision = task.revision + 1,
  urgent = task.urgent OR excluded.urgent, due_at = least(task.due_at, now())`;

/** The readers' shared queue. A task names what to reconcile, never what to do about it. */
export class TaskQueue {
  private readonly requestForEvents = batchedQuery((events: readonly ContractEvent[]) => {
    const rows = `
      SELECT 'proposal', id, false FROM proposals
      WHERE id = ANY($1) AND (state = 'withdrawn' OR state = 'open' AND pull_number IS NULL)
      UNION SELECT 'proposal', proposal_id, false FROM changes WHERE open AND subject = ANY($2)
      UNION ${CONTRACT_PULLS} AND cardinality($2::text[]) > 0`;
    const ids = events.flatMap(({ proposalId }) => proposalId ?? []);
    const reviewed = events.filter(({ type }) => type === 'contract-reviewed');
    return this.add(rows, [ids, reviewed.map(({ subject }) => subject)], RUN_AGAIN);
  });

  constructor(private readonly database: Database) {}

  request({ kind, id }: TaskKey): Promise<void> {
    return this.add('SELECT $1::text, $2::integer, true', [kind, id], RUN_AGAIN);
  }

  /** The event's proposal if it needs opening or closing, and those whose review it may alter. */
  requestForEvent(event: ContractEvent): Promise<void> {
    return this.requestForEvents([event]);
  }

  /**
   * These pull requests, or the proposals that the reader opened them for, but for those that are done with or were last seen with
   * the same stamp. Repeated hints do not cut a failing task's back-off short.
   */
  async requestForHints(
    hints: readonly PullHint[],
    age: 'new' | 'repeated' = 'new',
  ): Promise<void> {
    if (hints.length === 0) return;
    const rows = `
      SELECT 'proposal', p.id, true FROM ${HINTS_JOINED}
      LEFT JOIN reader_notes note ON note.proposal_id = p.id
      WHERE p.id IS NOT NULL AND ${OPENED_BY_READER}
        AND coalesce(note.state, 'open') NOT IN ('merged', 'failed')
        AND (hint.stamp IS NULL OR hint.stamp IS DISTINCT FROM note.stamp)
      UNION SELECT 'pull', hint.number, true FROM ${HINTS_JOINED}
      WHERE NOT (p.id IS NOT NULL AND ${OPENED_BY_READER}) AND seen.state IS DISTINCT FROM 'merged'
        AND (hint.stamp IS NULL OR hint.stamp IS DISTINCT FROM seen.stamp)
        AND (coalesce(hint.state, 'open') = 'open' OR seen.state = 'open' OR p.state = 'open'
          OR ${MERGED_IN_TREE_LAYOUT})`;
    await this.add(rows, [JSON.stringify(hints)], age === 'new' ? RUN_AGAIN : 'DO NOTHING');
  }

  /**
   * Catches what events and polls missed: proposals never opened, those decided unseen, and the one
   * open proposal that has gone longest without being reconciled.
   */
  sweep(ages: { unopenedSeconds: number; unseenSeconds: number }): Promise<void> {
    const rows = `
      SELECT 'proposal', id, false FROM proposals
      WHERE state = 'open' AND created_at < now() - make_interval(secs => $1)
        AND (pull_number IS NULL OR NOT EXISTS (SELECT FROM reader_notes WHERE proposal_id = id))
      UNION SELECT 'proposal', id, false FROM reader_notes note JOIN proposals ON id = proposal_id
      WHERE note.state = 'open' AND proposals.state <> 'open'
      UNION (
        SELECT 'proposal', proposal_id, false FROM reader_notes
        WHERE state = 'open' AND noted_at < now() - make_interval(secs => $2)
          AND proposal_id NOT IN (SELECT id FROM reader_tasks WHERE kind = 'proposal')
        ORDER BY noted_at LIMIT 1
      )`;
    return this.add(rows, [ages.unopenedSeconds, ages.unseenSeconds], 'DO NOTHING');
  }

  /** For a change that bears on every open pull request, such as one of the layout. */
  requestOpenProposals(): Promise<void> {
    const rows = `SELECT 'proposal', id, false FROM proposals WHERE state = 'open' UNION ${CONTRACT_PULLS}`;
    return this.add(rows, [], RUN_AGAIN);
  }

  /** Calls back when any replica may have added a task. */
  onRequest(listener: () => void): () => void {
    return this.database.subscribe((tags) => {
      if (tags === 'all' || tags.includes(TAG)) listener();
    });
  }

  due(kinds: readonly string[], limit: number): Promise<Task[]> {
    return this.database.query<Task>(
      `SELECT ${COLUMNS} FROM reader_tasks WHERE due_at <= now() AND kind = ANY($1)
       ORDER BY kind IN ('proposal', 'pull'), urgent DESC, due_at, id LIMIT $2`,
      [kinds, limit],
    );
  }

  /** Runs `work` if the task is still due and nobody else has it. A crash frees it at once. */
  async take(
    { kind, id }: TaskKey,
    work: (task: Task, lost: AbortSignal) => Promise<void>,
  ): Promise<boolean> {
    const taken = await this.database.withLock(`reader-task ${kind} ${id}`, async (lost) => {
      const [task] = await this.database.query<Task>(
        `SELECT ${COLUMNS} FROM reader_tasks WHERE ${THIS_TASK} AND due_at <= now()`,
        [kind, id],
      );
      if (task !== undefined) await work(task, lost);
      return task !== undefined;
    });
    return taken === true;
  }

  /** A task that was requested again meanwhile has a higher revision, and stays. */
  async finish({ kind, id, revision }: Task): Promise<void> {
    await this.database.run((manager) => manager.delete(ReaderTaskEntity, { kind, id, revision }));
  }

  /** A task that was requested again meanwhile stays due. */
  async postpone({ kind, id, revision }: Task, delayMs: number, failures: number): Promise<void> {
    await this.database.query(
      `UPDATE reader_tasks SET failures = $5,
         urgent = urgent AND ($5 > 0 OR revision <> $3),
         due_at = now() + make_interval(secs => CASE WHEN revision = $3 THEN $4::float ELSE 0 END)
       WHERE ${THIS_TASK}`,
      [kind, id, revision, delayMs / 1000, failures],
    );
  }

  private add(rows: string, params: unknown[], onConflict: string): Promise<void> {
    return this.database.transaction((tx) => addTasks(tx, rows, params, onConflict));
  }
}

/** For a change that no event announces: its proposal, and the open ones on these subjects. */
export function requestProposalTasks(
  tx: Transaction,
  proposalId: number,
  subjects: readonly string[],
): Promise<void> {
  const rows = `
    SELECT 'proposal', $1::integer, false
    UNION SELECT 'proposal', proposal_id, false FROM changes WHERE open AND subject = ANY($2)
    UNION ${CONTRACT_PULLS}`;
  return addTasks(tx, rows, [proposalId, subjects], RUN_AGAIN);
}

/** In the order of their ids, so that two replicas' requests cannot deadlock. */
async function addTasks(
  tx: Transaction,
  rows: string,
  params: unknown[],
  onConflict: string,
): Promise<void> {
  const added = await tx.query(
    `INSERT INTO reader_tasks AS task (kind, id, urgent) ${rows} ORDER BY 2, 1
     ON CONFLICT (kind, id) ${onConflict} RETURNING id`,
    params,
  );
  if (added.length > 0) tx.announce(TAG);
}
