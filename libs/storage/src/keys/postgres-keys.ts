import type { ApiKey, KeyStore } from '#libs/auth';
import type { Database } from '../database/index.js';
import { PostgresWriter } from '../registry/index.js';
import { ApiKeyEntity } from './api-key.entity.js';

const TAG = 'keys';
const POLL_MS = 2000;

export class PostgresKeys implements KeyStore {
  constructor(private readonly database: Database) {}

  all(): Promise<ApiKey[]> {
    return this.database.run((manager) =>
      manager.getRepository(ApiKeyEntity).find({ order: { createdAt: 'ASC', id: 'ASC' } }),
    );
  }

  change(id: string, decide: Parameters<KeyStore['change']>[1]): Promise<ApiKey> {
    return this.database.transaction(async (tx) => {
      const lock = { mode: 'pessimistic_write' } as const;
      const keys = tx.manager.getRepository(ApiKeyEntity);
      const stored = await keys.findOne({ where: { id }, lock });
      const change = decide(stored ?? undefined);
      if ('entry' in change) {
        await keys.upsert(change.key, ['id']);
        await new PostgresWriter(tx).audit([change.entry]);
        tx.announce(TAG);
      }
      return change.key;
    });
  }

  /** While announcements may be missed, the listener is called every few seconds instead. */
  watch(listener: () => void): () => void {
    const unsubscribe = this.database.subscribe((tags) => {
      if (tags === 'all' || tags.includes(TAG)) listener();
    });
    const poll = setInterval(() => this.database.cache.trusted || listener(), POLL_MS).unref();
    return () => {
      unsubscribe();
      clearInterval(poll);
    };
  }
}
