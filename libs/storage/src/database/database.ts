import 'reflect-metadata';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { DataSource, type EntityManager, type QueryRunner } from 'typeorm';
import type { PostgresSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import { AdvisoryLocks } from './advisory-locks.js';
import { ChangeFeed, type Changes, CHANGES_CHANNEL } from './change-feed.js';
import { Connections, hangUp } from './connections.js';
import { findEntities } from './discovery.js';
import { isCollision, meansLoss, unavailable } from './errors.js';
import { dataSourceOptions, prepareDatabase } from './preparation.js';
import { ReadCache } from './read-cache.js';
import { rowsOf, type Transaction, transactionOn } from './transaction.js';
import { WriteQueue } from './write-queue.js';

export interface TransactionOptions {
  /** Every statement sees the database as it was at the first one. */
  snapshot?: boolean;
}

const POOL_SIZE = 10;
const WRITE_LIMITS = { running: POOL_SIZE - 3, waiting: 1000, waitMs: 30_000 };
const SILENCE_LIMIT_MS = 120_000;
const MAX_ATTEMPTS = 8;
const CLOSE_TIMEOUT_MS = 2000;

/** PostgreSQL. Its loss fails a call with `database-unavailable`; the next call tries afresh. */
export class Database {
  readonly cache = new ReadCache();
  private readonly subscribers = new Set<(changes: Changes) => void>();
  private readonly writes = new WriteQueue(WRITE_LIMITS);
  private readonly feed: ChangeFeed;
  private readonly locks: AdvisoryLocks;
  private closed: Promise<void> | undefined;

  static async open(settings: PostgresSettings, logger: Logger): Promise<Database> {
    await prepareDatabase(settings, logger);
    const connections = new Connections(settings);
    const source = await new DataSource({
      ...dataSourceOptions({ ...connections.poolConfig(SILENCE_LIMIT_MS), max: POOL_SIZE }),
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
    this.locks = new AdvisoryLocks(connections);
    this.feed = new ChangeFeed(
      connections,
      {
        changed: (changes) => this.spread(changes),
        deaf: () => (this.cache.trusted = false),
        hearing: () => {
          this.cache.trusted = true;
          this.spread('all');
        },
      },
      logger,
    );
  }

  query<Row>(sql: string, params?: unknown[]): Promise<Row[]> {
    return retryingCollisions(() => this.withRunner((runner) => rowsOf<Row>(runner, sql, params)));
  }

  /** Runs `work` on one connection, outside a transaction. */
  run<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.withRunner((runner) => work(runner.manager));
  }

  /** After a deadlock `work` runs again, so it must change nothing outside the transaction. */
  transaction<T>(
    work: (tx: Transaction) => Promise<T>,
    { snapshot = false }: TransactionOptions = {},
  ): Promise<T> {
    const attempt = (): Promise<T> =>
      this.withRunner(async (runner) => {
        const tags = new Set<string>();
        await runner.startTransaction(snapshot ? 'REPEATABLE READ' : undefined);
        const result = await work(transactionOn(runner, tags));
        await this.commit(runner, [...tags]);
        return result;
      });
    const run = (): Promise<T> => retryingCollisions(attempt);
    return snapshot ? run() : this.writes.run(run);
  }

  /** Hears the tags that any replica announces, or `all` where some may have been missed. */
  subscribe(listener: (tags: Changes) => void): () => void {
    this.subscribers.add(listener);
    return () => void this.subscribers.delete(listener);
  }

  /**
   * Runs `work` unless someone, here or on another replica, holds `key`: then it gives undefined.
   * The signal aborts if the lock is lost with its connection.
   */
  async withLock<T>(key: string, work: (lost: AbortSignal) => Promise<T>): Promise<T | undefined> {
    if (this.feed.serverSilent) throw unavailable();
    return this.locks.hold(key, work);
  }

  close(): Promise<void> {
    return (this.closed ??= this.disconnect());
  }

  private async disconnect(): Promise<void> {
    this.feed.close();
    await Promise.race([
      Promise.all([this.source.destroy(), this.locks.close()]),
      sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false }),
    ]);
    this.connections.cutAll();
  }

  private async commit(runner: QueryRunner, tags: string[]): Promise<void> {
    // Sent even with no tags: after a swallowed error it fails, where COMMIT would quietly roll back.
    await runner.query('SELECT pg_notify($1, payload) FROM unnest($2::text[]) AS payload', [
      CHANGES_CHANNEL,
      tags.length === 0 ? [] : this.feed.payloadsFor(tags),
    ]);
    try {
      await runner.commitTransaction();
    } catch (error) {
      this.feed.disownAnnouncements();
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

  private async withRunner<T>(work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    if (this.feed.serverSilent || this.closed !== undefined) throw unavailable();
    const runner = this.source.createQueryRunner();
    const client = (await runner.connect().catch((error: unknown) => {
      throw unavailable(error);
    })) as pg.Client;
    try {
      return await work(runner);
    } catch (error) {
      // TypeORM releases a runner as soon as its connection breaks.
      const lost = runner.isReleased || meansLoss(error);
      if (lost) hangUp(client);
      else if (runner.isTransactionActive)
        await runner.query('ROLLBACK').catch(() => hangUp(client));
      throw lost ? unavailable(error) : error;
    } finally {
      await runner.release();
    }
  }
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
