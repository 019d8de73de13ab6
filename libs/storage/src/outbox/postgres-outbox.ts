import { Any, Raw } from 'typeorm';
import type { Outbox, OutboxLag } from '#libs/events';
import type { ContractEvent } from '#libs/registry';
import type { Database } from '../database/index.js';
import { OutboxEntity } from './outbox.entity.js';

/** Announced by a transaction that adds events. */
export const OUTBOX_TAG = 'outbox';

const BATCH_EVENTS = 200;
const BATCH_BYTES = 8 * 1024 * 1024;

const OLDEST_UNSENT = `
  SELECT id, event FROM (
    SELECT id, event, sum(bytes) OVER (ORDER BY id) - bytes AS bytes_before
    FROM (
      SELECT id, event, octet_length(event::text) AS bytes
      FROM outbox WHERE sent_at IS NULL ORDER BY id LIMIT ${BATCH_EVENTS}
    ) AS oldest
  ) AS measured
  WHERE bytes_before < ${BATCH_BYTES} ORDER BY id`;

const LAG = `
  SELECT count(*)::int AS unsent,
         coalesce(extract(epoch FROM now() - min(created_at)), 0)::float8 AS "oldestSeconds"
  FROM outbox WHERE sent_at IS NULL`;

/** A subject's events are added under its lock, so the order of their ids is that of commit. */
export class PostgresOutbox implements Outbox {
  constructor(private readonly database: Database) {}

  async forward(send: (events: ContractEvent[]) => Promise<void>): Promise<boolean> {
    const forwarded = await this.database.withLock('outbox', async (lost) => {
      const rows = await this.database.query<{ id: string; event: ContractEvent }>(OLDEST_UNSENT);
      if (rows.length === 0) return false;
      lost.throwIfAborted();
      await send(rows.map(({ event }) => event));
      const sent = { id: Any(rows.map(({ id }) => id)) };
      await this.database.run((manager) =>
        manager.getRepository(OutboxEntity).update(sent, { sentAt: () => 'now()' }),
      );
      return true;
    });
    return forwarded ?? false;
  }

  watch(listener: () => void): () => void {
    return this.database.subscribe((tags) => {
      if (tags === 'all' || tags.includes(OUTBOX_TAG)) listener();
    });
  }

  async prune(): Promise<void> {
    const sentAt = Raw((column) => `${column} < now() - interval '1 hour'`);
    await this.database.run((manager) => manager.getRepository(OutboxEntity).delete({ sentAt }));
  }

  async lag(): Promise<OutboxLag> {
    const [lag] = await this.database.query<OutboxLag>(LAG);
    return lag ?? { unsent: 0, oldestSeconds: 0 };
  }
}
