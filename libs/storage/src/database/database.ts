import 'reflect-metadata';
import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource, type EntityManager } from 'typeorm';
import type { PostgresSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import { ChangeFeed, type Changes, CHANGES_CHANNEL } from './change-feed.js';
import { Connections } from './connections.js';
import { findEntities } from './discovery.js';
import { isCollision, isTimeout, meansLoss, timedOut, unavailable } from './errors.js';
import { Leases } from './leases.js';
import { dataSourceOptions, prepareDatabase } from './preparation.js';
import { prepared } from './prepared.js';
import { ReadCache } from './read-cache.js';
import type { Session } from './session.js';
import { BLOCKED_WRITE_MS, LEASE_MS, LONG_STATEMENT_TIMEOUT_MS } from './time-limits.js';
import { Checkout, type Transaction } from './transaction.js';
import { WriteScheduler } from './write-scheduler.js';

export interface TransactionOptions {
  /** Every statement sees the database as it was at the first one. */
  snapshot?: boolean;
  /** For work on the whole registry, such as a restore: its statements may take minutes. */
  long?: boolean;
}

export interface DatabaseHealth {
  state: 'up' | 'read-only';
  /** Set while writes wait for a restore, or some have waited seconds for a lock. */
  writes?: 'fenced' | 'blocked';
}

const POOL_SIZE = 10;
/** The rest are kept for reads. */
const WRITE_CONNECTIONS = POOL_SIZE - 3;
const MAX_ATTEMPTS = 8;
const CLOSE_TIMEOUT_MS = 2000;

const HEALTH = `SELECT current_setting('transaction_read_only')::boolean AS "isReadOnly",
  fence IS NOT NULL OR (kept AND NOT is_continuous()) AS "isFenced" FROM registry, ledger`;

const NOTIFY = prepared('SELECT pg_notify($1, payload) FROM unnest($2::text[]) AS payload');

const LONG_LIMITS = `SET LOCAL statement_timeout = ${LONG_STATEMENT_TIMEOUT_MS};
  SET LOCAL lock_timeout = ${BLOCKED_WRITE_MS}`;

// A replica that froze halfway through sending a statement, or through reading its rows, is not
// idle, so no time-out of the server's ends its transaction. Its peers do.
const END_STALLED_TRANSACTIONS = `
  SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE datname = current_database() AND usename = session_user
    AND application_name = current_setting('application_name')
    AND state = 'active' AND wait_event_type = 'Client' AND xact_start IS NOT NULL
    AND query_start < now() - interval '${LEASE_MS} ms'`;

/** PostgreSQL. Its loss fails a call with `database-unavailable`; the next call tries afresh. */
export class Database {
  readonly cache = new ReadCache();
  /** For statements that only read. They never depend on a lease, so any callers may share one. */
  readonly reads = {
    query: <Row>(sql: string, params?: unknown[]): Promise<Row[]> =>
      this.checkOut((connection) => connection.query<Row>(sql, params)).catch(refuseIfTimeout),
  };
  private readonly subscribers = new Set<(changes: Changes) => void>();
  private readonly writes = new WriteScheduler(WRITE_CONNECTIONS, async () => {
    await this.query(END_STALLED_TRANSACTIONS);
  });
  private readonly feed: ChangeFeed;
  private readonly leases: Leases;
  private closed: Promise<void> | undefined;

  static async open(settings: PostgresSettings, logger: Logger): Promise<Database> {
    const connections = new Connections(settings);
    await prepareDatabase(connections, logger);
    const source = await new DataSource({
      ...dataSourceOptions(connections.poolConfig(POOL_SIZE)),
      entities: await findEntities(),
    }).initialize();
    const database = new Database(source, connections, logger);
    await database.feed.start();
    return database;
  }

  private constructor(
    private readonly source: DataSource,
    private readonly connections: Connections,
    private readonly logger: Logger,
  ) {
    this.leases = new Leases(connections);
    this.feed = new ChangeFeed(
      connections,
      {
        changed: (changes) => this.spread(changes),
        disconnected: () => (this.cache.trusted = false),
        connected: () => {
          this.cache.trusted = true;
          this.spread('all');
        },
      },
      logger,
    );
  }

  async health(): Promise<DatabaseHealth> {
    const [found] = await this.query<{ isReadOnly: boolean; isFenced: boolean }>(HEALTH);
    if (found?.isReadOnly) return { state: 'read-only' };
    if (found?.isFenced) return { state: 'up', writes: 'fenced' };
    return this.writes.blocked > 0 ? { state: 'up', writes: 'blocked' } : { state: 'up' };
  }

  query<Row>(sql: string, params?: unknown[]): Promise<Row[]> {
    const mayWrite = !/^\s*SELECT\b/i.test(sql);
    const statement = (tx: Transaction): Promise<Row[]> => tx.query(sql, params);
    return retryingCollisions(() => this.standalone(statement, mayWrite)).catch(refuseIfTimeout);
  }

  /** Runs `work` on one connection. Its statements need not be one transaction. */
  run<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.standalone(({ manager }) => work(manager), true).catch(refuseIfTimeout);
  }

  /**
   * After a deadlock or a wait for a lock, `work` runs again, so it must change nothing outside
   * the transaction.
   */
  transaction<T>(
    work: (tx: Transaction) => Promise<T>,
    { snapshot = false, long = false }: TransactionOptions = {},
  ): Promise<T> {
    const isolation = snapshot ? 'REPEATABLE READ' : undefined;
    const attempt = (lockWaitMs?: number): Promise<T> =>
      retryingCollisions(() =>
        this.inTransaction(isolation, async (tx) => {
          const limits = long
            ? LONG_LIMITS
            : lockWaitMs && `SET LOCAL lock_timeout = ${lockWaitMs}`;
          const [, result] = await Promise.all([limits && tx.query(limits), work(tx)]);
          return result;
        }),
      );
    return (snapshot ? attempt() : this.writes.run(attempt)).catch(refuseIfTimeout);
  }

  /** Hears the tags that any replica announces, or `all` where some may have been missed. */
  subscribe(listener: (tags: Changes) => void): () => void {
    this.subscribers.add(listener);
    return () => void this.subscribers.delete(listener);
  }

  /**
   * Runs `work` unless someone, here or on another replica, holds `key`: then it gives undefined.
   * The lock is a lease, which a process loses if it freezes or is cut off. From then on, nothing
   * that `work` does in this database commits. Before it writes elsewhere, it must call
   * `lost.throwIfAborted()`.
   */
  async withLock<T>(key: string, work: (lost: AbortSignal) => Promise<T>): Promise<T | undefined> {
    if (this.feed.serverSilent) throw unavailable();
    return this.leases.hold(key, work);
  }

  close(): Promise<void> {
    return (this.closed ??= this.disconnect());
  }

  private async disconnect(): Promise<void> {
    this.feed.close();
    await Promise.race([
      Promise.all([this.source.destroy(), this.leases.close()]),
      sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false }),
    ]);
    this.connections.cutAll();
  }

  /** Under a lease, a write needs a transaction, whose commit can be made to depend on the lease. */
  private standalone<T>(work: (tx: Transaction) => Promise<T>, mayWrite: boolean): Promise<T> {
    const needsLease = mayWrite && this.leases.current().length > 0;
    return needsLease ? this.inTransaction(undefined, work) : this.checkOut(work);
  }

  private inTransaction<T>(
    isolation: 'REPEATABLE READ' | undefined,
    work: (tx: Transaction) => Promise<T>,
  ): Promise<T> {
    const leases = this.leases.current();
    return this.checkOut(async (tx) => {
      await tx.runner.startTransaction(isolation);
      const result = await work(tx);
      for (const lease of leases) await lease.confirm(tx);
      await this.commit(tx);
      return result;
    });
  }

  private async commit(tx: Checkout): Promise<void> {
    const tags = [...tx.tags];
    const payloads = tags.length === 0 ? [] : this.feed.payloadsFor(tags);
    // Sent even with no tags: after a swallowed error it fails, where COMMIT quietly rolls back.
    const notifying = tx.query(NOTIFY, [CHANGES_CHANNEL, payloads]);
    tx.isEnded = true;
    try {
      await Promise.all([notifying, tx.runner.commitTransaction()]);
    } catch (error) {
      this.feed.changeOrigin();
      throw error;
    } finally {
      if (tags.length > 0) this.spread(tags);
    }
  }

  private spread(changes: Changes): void {
    this.cache.drop(changes);
    for (const subscriber of this.subscribers) {
      try {
        subscriber(changes);
      } catch (error) {
        this.logger.error({ err: error }, 'A subscriber to database changes failed');
      }
    }
  }

  private async checkOut<T>(work: (connection: Checkout) => Promise<T>): Promise<T> {
    if (this.feed.serverSilent || this.closed !== undefined) throw unavailable();
    const runner = this.source.createQueryRunner();
    const session = (await runner.connect().catch((error: unknown) => {
      throw unavailable(error);
    })) as Session;
    const checkout = new Checkout(runner, session);
    try {
      await session.forgetOldPlans();
      return await work(checkout);
    } catch (error) {
      checkout.isEnded = true;
      // TypeORM releases a runner as soon as its connection breaks.
      const lost = runner.isReleased || meansLoss(error);
      if (lost) session.hangUp();
      else if (runner.isTransactionActive)
        await runner.query('ROLLBACK').catch(() => session.hangUp());
      throw lost ? unavailable(error) : error;
    } finally {
      await runner.release();
    }
  }
}

function refuseIfTimeout(error: unknown): never {
  throw isTimeout(error) ? timedOut(error) : error;
}

async function retryingCollisions<T>(attempt: () => Promise<T>): Promise<T> {
  for (let attempts = 1; attempts <= MAX_ATTEMPTS; attempts += 1) {
    try {
      return await attempt();
    } catch (error) {
      if (!isCollision(error)) throw error;
      await sleep(Math.random() * 20 * attempts);
    }
  }
  throw new Refusal('busy', 'Other changes kept getting in the way. Try again.', {
    retryAfterSeconds: 1,
  });
}
