import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { AsyncScope } from '#libs/async';
import type { Connections } from './connections.js';
import { unavailable } from './errors.js';
import type { Session } from './session.js';
import { LEASE_MS } from './time-limits.js';
import type { Transaction } from './transaction.js';

// A lease is three advisory locks. The seeds keep them apart from each other, and from the locks
// that transactions take on names.
/** On the lease's name. Its holder's session has it. */
const nameLock = (name: string): string => `hashtextextended(${name}, 7411)`;
/** On a random token, in the same session. While it is taken, this very lease is still held. */
const tokenLock = (token: string): string => `hashtextextended(${token}, 7412)`;
/** Shared by the holder's commits. A successor cannot begin until those have ended. */
const commitLock = (name: string): string => `hashtextextended(${name}, 7413)`;

const ACQUIRE = `
  SELECT CASE WHEN pg_try_advisory_lock(${nameLock('$1')})
    THEN pg_try_advisory_xact_lock(${commitLock('$1')}) AND pg_try_advisory_lock(${tokenLock('$2')})
  END AS acquired`;
const CONFIRM = `
  SELECT CASE WHEN pg_try_advisory_xact_lock_shared(${commitLock('$1')})
    THEN NOT pg_try_advisory_xact_lock_shared(${tokenLock('$2')})
  END AS held`;
const RELEASE = 'SELECT pg_advisory_unlock_all()';

const MAX_LEASES = 20;
/** A holder counts its lease as lost a little before the server can. */
const TRUSTED_MS = LEASE_MS - 2000;

export class Lease {
  readonly token = randomUUID();
  isEnded = false;
  private readonly takenAt = Date.now();
  private readonly loss = new AbortController();
  /** Its `throwIfAborted` also reads the clock: a process that wakes has not yet heard the news. */
  readonly lost: AbortSignal = Object.assign(this.loss.signal, {
    throwIfAborted: () => this.throwIfLost(),
  });

  constructor(
    readonly name: string,
    private readonly session: Session,
  ) {}

  readonly lose = (cause: unknown): void => this.loss.abort(unavailable(cause));

  /** The last step before a commit. Once it has passed, no successor starts before that commit. */
  async confirm(tx: Transaction): Promise<void> {
    const [row] = await tx.query<{ held: boolean | null }>(CONFIRM, [this.name, this.token]);
    if (!row?.held) this.lose(new Error(`The lock "${this.name}" was lost.`));
    this.throwIfLost();
  }

  private throwIfLost(): void {
    if (Date.now() - Math.max(this.takenAt, this.session.renewedAt) > TRUSTED_MS) {
      this.lose(new Error(`The lock "${this.name}" was not renewed in time.`));
    }
    if (this.lost.aborted) throw this.lost.reason;
  }
}

/**
 * Locks between processes, which the server takes from a holder that freezes or is cut off. They
 * have a pool of their own, so that their holders never starve the work that they guard.
 */
export class Leases {
  private readonly pool: pg.Pool;
  private readonly scope = new AsyncScope<readonly Lease[]>();

  constructor(connections: Connections) {
    this.pool = new pg.Pool(connections.poolConfig(MAX_LEASES, { holdsLocks: true }));
    // The pool drops an idle connection that broke; nothing else is to be done.
    this.pool.on('error', () => undefined);
  }

  /** Those under which the calling code runs. */
  current(): Lease[] {
    return this.scope.current?.filter(({ isEnded }) => !isEnded) ?? [];
  }

  async hold<T>(name: string, work: (lost: AbortSignal) => Promise<T>): Promise<T | undefined> {
    const session = (await this.pool.connect().catch(refuse)) as pg.PoolClient & Session;
    const lease = new Lease(name, session);
    session.on('error', lease.lose);
    try {
      const { rows } = await session
        .query<{ acquired: boolean | null }>(ACQUIRE, [name, lease.token])
        .catch(refuse);
      return rows[0]?.acquired ? await this.runUnder(lease, work) : undefined;
    } finally {
      if (!lease.lost.aborted) await session.query(RELEASE).catch(lease.lose);
      session.off('error', lease.lose);
      if (lease.lost.aborted) session.hangUp();
      session.release();
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async runUnder<T>(lease: Lease, work: (lost: AbortSignal) => Promise<T>): Promise<T> {
    try {
      return await this.scope.run([...this.current(), lease], () => work(lease.lost));
    } finally {
      lease.isEnded = true;
    }
  }
}

function refuse(error: unknown): never {
  throw unavailable(error);
}
