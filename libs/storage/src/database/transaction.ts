import { QueryRunnerAlreadyReleasedError, type EntityManager, type QueryRunner } from 'typeorm';
import { followsFailure } from './errors.js';
import { queryConfig } from './prepared.js';
import type { Session } from './session.js';

export interface Transaction {
  manager: EntityManager;
  /** Statements run in the order of the calls. Those that are made at once share a round trip. */
  query<Row>(sql: string, params?: unknown[]): Promise<Row[]>;
  /** On commit, drops what every replica has cached under `tag`, and tells their subscribers. */
  announce(tag: string): void;
}

/** One use of a pooled connection, for a transaction or for statements that need none. */
export class Checkout implements Transaction {
  readonly manager: EntityManager;
  readonly tags = new Set<string>();
  /** Set before a commit or a rollback, after which a late statement would commit by itself. */
  isEnded = false;
  private failure: unknown;

  constructor(
    readonly runner: QueryRunner,
    private readonly session: Session,
  ) {
    this.manager = runner.manager;
  }

  /** Goes past TypeORM, which cannot prepare a statement. */
  async query<Row>(sql: string, params?: unknown[]): Promise<Row[]> {
    if (this.isEnded || this.runner.isReleased) throw new QueryRunnerAlreadyReleasedError();
    try {
      return (await this.session.send(queryConfig(sql, params))).rows as Row[];
    } catch (error) {
      // The statements that were sent behind a failed one fail for its reason.
      this.failure = followsFailure(error) ? (this.failure ?? error) : error;
      throw this.failure;
    }
  }

  announce(tag: string): void {
    this.tags.add(tag);
  }
}
