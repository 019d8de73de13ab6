import { setTimeout as sleep } from 'node:timers/promises';
import { In, IsNull, Raw } from 'typeorm';
import { Refusal } from '#libs/registry';
import type { DriftReport } from '#libs/review';
import type { Database } from '../database/index.js';
import { DriftRequestEntity } from './reader.entity.js';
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
    const request = { repair, expiresAt: () => `now() + interval '${PATIENCE_MS} ms'` };
    const { identifiers } = await this.database.run((manager) =>
      manager.insert(DriftRequestEntity, request),
    );
    await new TaskQueue(this.database).request({ kind: 'drift', id: 0 });
    const answer = await this.awaitAnswer(Number(identifiers[0]?.id));
    if ('report' in answer) return answer.report;
    throw new Refusal('busy', answer.error, { retryAfterSeconds: 5 });
  }

  /** The requests that are still waiting. Times are the database's, as replicas' clocks differ. */
  unanswered(): Promise<DriftRequest[]> {
    return this.database.run(async (manager) => {
      const longExpired = Raw((time) => `${time} < now() - interval '1 minute'`);
      await manager.delete(DriftRequestEntity, { expiresAt: longExpired });
      const expiresAt = Raw((time) => `${time} > now()`);
      return manager.findBy(DriftRequestEntity, { answer: IsNull(), expiresAt });
    });
  }

  async answer(requests: readonly DriftRequest[], answer: DriftAnswer): Promise<void> {
    const id = In(requests.map(({ id }) => id));
    await this.database.run((manager) => manager.update(DriftRequestEntity, { id }, { answer }));
  }

  private async awaitAnswer(id: number): Promise<DriftAnswer> {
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
