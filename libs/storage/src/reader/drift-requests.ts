import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '#libs/registry';
import type { DriftReport } from '#libs/review';
import type { Database } from '../database/index.js';
import { TaskQueue } from './task-queue.js';

export interface DriftRequest {
  id: number;
  repair: boolean;
}

export type DriftAnswer = { report: DriftReport } | { error: string };

const PATIENCE_MS = 25_000;
const MAX_PAUSE_MS = 250;

/** How the API, which has no access to the review host, has a reader compare it. */
export class DriftRequests {
  constructor(private readonly database: Database) {}

  async ask({ repair }: { repair: boolean }): Promise<DriftReport> {
    const [request] = await this.database.query<{ id: number }>(
      `INSERT INTO drift_requests (repair, expires_at)
       VALUES ($1, now() + make_interval(secs => $2)) RETURNING id`,
      [repair, PATIENCE_MS / 1000],
    );
    await new TaskQueue(this.database).request({ kind: 'drift', id: 0 });
    const answer = await this.awaitAnswer(request?.id);
    if ('report' in answer) return answer.report;
    throw new Refusal('busy', answer.error, { retryAfterSeconds: 5 });
  }

  /** Those whose askers are still waiting. */
  async unanswered(): Promise<DriftRequest[]> {
    await this.database.query(
      "DELETE FROM drift_requests WHERE expires_at < now() - '1m'::interval",
    );
    return this.database.query<DriftRequest>(
      'SELECT id, repair FROM drift_requests WHERE answer IS NULL AND expires_at > now()',
    );
  }

  async answer(requests: readonly DriftRequest[], answer: DriftAnswer): Promise<void> {
    await this.database.query('UPDATE drift_requests SET answer = $2 WHERE id = ANY($1)', [
      requests.map(({ id }) => id),
      JSON.stringify(answer),
    ]);
  }

  private async awaitAnswer(id: number | undefined): Promise<DriftAnswer> {
    const deadline = Date.now() + PATIENCE_MS;
    for (let pause = 10; Date.now() < deadline; pause = Math.min(pause * 1.5, MAX_PAUSE_MS)) {
      await sleep(pause);
      const [row] = await this.database.query<{ answer: DriftAnswer }>(
        'DELETE FROM drift_requests WHERE id = $1 AND answer IS NOT NULL RETURNING answer',
        [id],
      );
      if (row !== undefined) return row.answer;
    }
    return { error: 'No reader answered in time. Check that one is running, and try again.' };
  }
}
