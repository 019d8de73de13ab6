import type { Socket } from 'node:net';
import pg from 'pg';
import type { AuthMethod } from '#libs/config';
import { enforceAuthMethods } from './auth-methods.js';
import {
  afterWaiting,
  LEASE_MS,
  LOCK_TIMEOUT_MS,
  LONG_STATEMENT_TIMEOUT_MS,
  STATEMENT_TIMEOUT_MS,
} from './time-limits.js';

export interface SessionOptions {
  client: pg.ClientConfig;
  connectTimeoutMs: number;
  authMethods: readonly AuthMethod[] | undefined;
  /** Whether it takes locks outside transactions, and so must end when its process freezes. */
  holdsLocks: boolean;
  /** Asks over another connection whether the server has lost touch with this backend. */
  isCutOff: (backendPid: number) => Promise<boolean>;
}

const PLAN_LIFE_MS = 5000;
const TICK_MS = 1000;
const TICKS_BEFORE_PING = 2;
const TICKS_BEFORE_INQUIRY = 3;
/** A large statement that is still being sent shows no progress until its end. */
const TICKS_BEFORE_INQUIRY_WHILE_SENDING = 8;
const TICKS_BEFORE_GIVING_UP = (LONG_STATEMENT_TIMEOUT_MS + LEASE_MS) / TICK_MS;

const unlessSet = (name: string, unset: string, value: string | number): string =>
  `SELECT set_config('${name}', '${value}', false) WHERE current_setting('${name}') = '${unset}'`;

// Whatever the server's defaults: commits are durable, each statement sees what a lock waited
// for, and no wait is endless. PostgreSQL before 14 has no idle_session_timeout, and is refused
// later with a clearer message than SET would give.
const settingsSql = (holdsLocks: boolean): string => `
  SELECT pg_backend_pid() AS pid, current_setting('transaction_read_only')::boolean AS "readOnly";
  ${unlessSet('synchronous_commit', 'off', 'on')};
  ${unlessSet('statement_timeout', '0', STATEMENT_TIMEOUT_MS)};
  ${unlessSet('lock_timeout', '0', LOCK_TIMEOUT_MS)};
  SET default_transaction_isolation = 'read committed';
  SET idle_in_transaction_session_timeout = ${LEASE_MS};
  SELECT set_config('idle_session_timeout', '${holdsLocks ? LEASE_MS : 0}', false)
    WHERE current_setting('idle_session_timeout', true) IS NOT NULL;
  SET tcp_keepalives_idle = 10;
  SET tcp_keepalives_interval = 5;
  SET tcp_keepalives_count = 3`;

/**
 * One connection. While idle it pings the server, which renews the lease on its locks and shows
 * whether the network still carries it. It ends itself when a statement can get no answer.
 */
export class Session extends pg.Client {
  /** As it was when the session began. */
  isReadOnly = false;
  /** When the last ping that got an answer was sent. */
  renewedAt = 0;
  /** Kept by pg: false while a statement waits for its answer. */
  declare private readonly readyForQuery: boolean;
  private plansSince = performance.now();
  private backendPid = 0;
  private traffic = 0;
  private quietTicks = 0;
  private isInquiring = false;

  constructor(private readonly sessionOptions: SessionOptions) {
    super({ ...sessionOptions.client, pipeline: true });
    // A broken connection also fails the statement that is waiting, or the next one.
    this.on('error', () => undefined);
  }

  /** Fails with the code ETIMEDOUT where the server says nothing. The pool passes a callback. */
  override connect(callback?: unknown): Promise<this> {
    const opened = this.open();
    const done = callback as ((error?: Error) => void) | undefined;
    if (done) opened.then(() => done(), done);
    return opened;
  }

  /** Like `query`, but statements that are given at once leave in one packet. */
  send(statement: pg.QueryConfig): Promise<pg.QueryResult> {
    const { stream } = this.connection;
    stream.cork();
    process.nextTick(() => stream.uncork());
    return this.query(statement);
  }

  /**
   * A kept plan that reads a whole table was right only while that table was small. So were the
   * costs by which PostgreSQL decides whether to keep a statement's plan at all.
   */
  async forgetOldPlans(): Promise<void> {
    if (performance.now() - this.plansSince < PLAN_LIFE_MS) return;
    this.plansSince = performance.now();
    await this.query('DISCARD PLANS; DEALLOCATE ALL');
    // pg's own list of the statements that the server has.
    Object.assign(this.connection, { parsedStatements: {} });
  }

  /** Ends the connection without waiting for a server that may never answer. */
  hangUp(): void {
    void this.end();
    this.connection.stream.destroy();
  }

  private async open(): Promise<this> {
    const { connectTimeoutMs, authMethods, holdsLocks } = this.sessionOptions;
    const cancelTimeout = afterWaiting(connectTimeoutMs, () => this.cut());
    try {
      if (authMethods) enforceAuthMethods(this.connection, authMethods);
      await super.connect();
      const results = (await this.query(settingsSql(holdsLocks))) as unknown;
      const [{ rows }] = results as [{ rows: [{ pid: number; readOnly: boolean }] }];
      this.backendPid = rows[0].pid;
      this.isReadOnly = rows[0].readOnly;
    } catch (error) {
      this.hangUp();
      throw error;
    } finally {
      cancelTimeout();
    }
    const ticks = setInterval(() => this.tick(), TICK_MS).unref();
    this.once('end', () => clearInterval(ticks));
    return this;
  }

  private tick(): void {
    const traffic = this.bytesMoved();
    this.quietTicks = traffic === this.traffic ? this.quietTicks + 1 : 0;
    this.traffic = traffic;
    const { writableLength, writableEnded } = this.connection.stream;
    const patience = writableLength > 0 ? TICKS_BEFORE_INQUIRY_WHILE_SENDING : TICKS_BEFORE_INQUIRY;
    if (writableEnded) {
      if (this.quietTicks >= patience) this.cut();
    } else if (this.readyForQuery) {
      if (this.quietTicks >= TICKS_BEFORE_PING) this.ping();
    } else if (this.quietTicks >= TICKS_BEFORE_GIVING_UP) {
      this.cut();
    } else if (this.quietTicks > 0 && this.quietTicks % patience === 0) {
      void this.cutIfCutOff();
    }
  }

  /** The empty statement is allowed even in a transaction that has failed. */
  private ping(): void {
    const sentAt = Date.now();
    this.query(';').then(
      () => (this.renewedAt = sentAt),
      () => undefined,
    );
    this.traffic = this.bytesMoved();
    this.quietTicks = 0;
  }

  /** From here, a slow statement and a dead connection look alike. The server knows which it is. */
  private async cutIfCutOff(): Promise<void> {
    if (this.isInquiring) return;
    this.isInquiring = true;
    const traffic = this.bytesMoved();
    const isCutOff = await this.sessionOptions.isCutOff(this.backendPid);
    this.isInquiring = false;
    if (isCutOff && traffic === this.bytesMoved()) this.cut();
  }

  private bytesMoved(): number {
    const { bytesRead, bytesWritten } = this.connection.stream as Socket;
    return bytesRead + bytesWritten;
  }

  private cut(): void {
    this.connection.stream.destroy(Object.assign(new Error('no answer'), { code: 'ETIMEDOUT' }));
  }
}
