import pg from 'pg';
import type { Connections } from './connections.js';
import { unavailable } from './errors.js';

// The seed keeps these keys apart from the locks that transactions take on names.
const TRY_LOCK = 'SELECT pg_try_advisory_lock(hashtextextended($1, 7411)) AS locked';
const UNLOCK = 'SELECT pg_advisory_unlock_all()';

/** Locks have a pool of their own, so that their holders never starve the work they guard. */
export class AdvisoryLocks {
  private readonly pool: pg.Pool;

  constructor(connections: Connections) {
    this.pool = new pg.Pool({ ...connections.poolConfig(), max: 20, query_timeout: 10_000 });
    // The pool drops an idle connection that broke; nothing else is to be done.
    this.pool.on('error', () => undefined);
  }

  async hold<T>(key: string, work: (lost: AbortSignal) => Promise<T>): Promise<T | undefined> {
    const client = await this.pool.connect().catch(refuse);
    const lost = new AbortController();
    const onError = (error: unknown): void => lost.abort(unavailable(error));
    client.on('error', onError);
    try {
      const { rows } = await client.query<{ locked: boolean }>(TRY_LOCK, [key]).catch(refuse);
      return rows[0]?.locked ? await work(lost.signal) : undefined;
    } finally {
      await client.query(UNLOCK).catch(onError);
      client.off('error', onError);
      client.release(lost.signal.aborted);
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}

function refuse(error: unknown): never {
  throw unavailable(error);
}
