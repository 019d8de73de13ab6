import pg from 'pg';
import type { PostgresAddress, PostgresSettings } from '#libs/config';
import { codeOf } from './errors.js';
import { Session } from './session.js';
import { afterWaiting, CONNECT_TIMEOUT_MS } from './time-limits.js';

/** One way to reach the database: a host, with or without TLS. */
interface Route extends PostgresAddress {
  isEncrypted: boolean;
}

const NO_MATCHING_HBA_ENTRY = '28000';
const HOST_UNREACHED = /^(ETIMEDOUT|ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E\w+UNREACH)$/;

// A backend that has been waiting for its client, while the client waits for it, is cut off.
const BACKENDS_AT_WORK = `
  SELECT pid FROM pg_stat_activity
  WHERE wait_event_type IS DISTINCT FROM 'Client' OR state_change > now() - interval '1 second'`;

/** Makes every connection to one database, and so can cut them all when it stops answering. */
export class Connections {
  private readonly sessions = new Set<Session>();
  private readonly routes: [Route, ...Route[]];
  private route: Route;
  private inquiry: Promise<number[] | 'unknown'> | undefined;

  constructor(readonly settings: PostgresSettings) {
    this.routes = routesOf(settings);
    [this.route] = this.routes;
  }

  /** A pool connects by the route that `connect` last found. */
  poolConfig(max: number, { holdsLocks = false } = {}): pg.PoolConfig {
    const newSession = (): Session => this.newSession(this.route, { holdsLocks });
    // The pool calls this with `new`, which gives the object that a function returns.
    function Client(): Session {
      return newSession();
    }
    return {
      max,
      Client: Client as unknown as new () => Session,
      connectionTimeoutMillis: 2 * this.connectTimeoutMs,
      idleTimeoutMillis: 30_000,
    };
  }

  /** Connects to the first host that takes writes, or else to the first that answers. */
  async connect(database = this.settings.database): Promise<Session> {
    const failures: unknown[] = [];
    const settled: Route[] = [];
    let found: { session: Session; route: Route } | undefined;
    for (const route of this.routesToTry()) {
      if (settled.some((other) => isSameHost(other, route))) continue;
      try {
        const session = await this.newSession(route, { database }).connect();
        if (found && session.isReadOnly) {
          session.hangUp();
        } else {
          found?.session.hangUp();
          found = { session, route };
          if (!session.isReadOnly) break;
        }
        settled.push(route);
      } catch (error) {
        failures.push(error);
        if (HOST_UNREACHED.test(codeOf(error))) settled.push(route);
      }
    }
    if (found === undefined) throw mostTelling(failures);
    if (!isSameHost(found.route, this.route)) this.cutAll(found.session);
    this.route = found.route;
    return found.session;
  }

  cutAll(except?: Session): void {
    for (const session of this.sessions) {
      if (session !== except) session.connection.stream.destroy();
    }
  }

  private get connectTimeoutMs(): number {
    return this.settings.connectTimeoutMs ?? CONNECT_TIMEOUT_MS;
  }

  /** The host in use comes first, so that a dead one earlier in the list costs no time. */
  private routesToTry(): Route[] {
    const isCurrent = (route: Route): number => Number(isSameHost(route, this.route));
    return this.routes.toSorted((a, b) => isCurrent(b) - isCurrent(a));
  }

  private newSession(
    { host, port, isEncrypted }: Route,
    { database = this.settings.database, holdsLocks = false },
  ): Session {
    const { user, password, tls, options, applicationName, authMethods } = this.settings;
    const client: pg.ClientConfig = {
      host,
      port,
      user,
      database,
      options,
      password: this.settings.passwordFor?.({ host, port }) ?? password,
      ssl: isEncrypted && { ...tls },
      sslnegotiation: this.settings.directTls ? 'direct' : 'postgres',
      enableChannelBinding: isEncrypted && this.settings.channelBinding,
      application_name: applicationName ?? 'contracts-registry',
    };
    const session = new Session({
      client,
      authMethods,
      holdsLocks,
      connectTimeoutMs: this.connectTimeoutMs,
      isCutOff: (pid) => this.isCutOff(pid),
    });
    this.sessions.add(session);
    return session.once('end', () => this.sessions.delete(session));
  }

  private async isCutOff(pid: number): Promise<boolean> {
    // An inquiry that is under way may have looked before this backend was given its statement.
    await this.inquiry;
    this.inquiry ??= this.backendsAtWork().finally(() => (this.inquiry = undefined));
    const atWork = await this.inquiry;
    return atWork !== 'unknown' && !atWork.includes(pid);
  }

  private async backendsAtWork(): Promise<number[] | 'unknown'> {
    const session = this.newSession(this.route, {});
    const cancelTimeout = afterWaiting(this.connectTimeoutMs, () =>
      session.connection.stream.destroy(),
    );
    try {
      await session.connect();
      return (await session.query<{ pid: number }>(BACKENDS_AT_WORK)).rows.map(({ pid }) => pid);
    } catch (error) {
      // A server that refuses a new connection, for whatever reason, may still serve the old ones.
      return error instanceof pg.DatabaseError ? 'unknown' : [];
    } finally {
      cancelTimeout();
      session.hangUp();
    }
  }
}

function routesOf(settings: PostgresSettings): [Route, ...Route[]] {
  const { host, port, otherHosts = [], tls, optionalTls } = settings;
  const attempts = { prefer: [true, false], allow: [false, true] };
  return [{ host, port }, ...otherHosts].flatMap((address) => {
    // As in libpq, TLS is not used on a Unix socket.
    if (address.host.startsWith('/')) return { ...address, isEncrypted: false };
    const choices = optionalTls ? attempts[optionalTls] : [tls !== undefined];
    return choices.map((isEncrypted) => ({ ...address, isEncrypted }));
  }) as [Route, ...Route[]];
}

function isSameHost(a: PostgresAddress, b: PostgresAddress): boolean {
  return a.host === b.host && a.port === b.port;
}

/** What a server said, such as a wrong password, helps more than a host that was not reached. */
function mostTelling(failures: unknown[]): unknown {
  const answers = failures.filter((error) => error instanceof pg.DatabaseError);
  return (
    answers.find((error) => codeOf(error) !== NO_MATCHING_HBA_ENTRY) ??
    answers[0] ??
    failures.at(-1)
  );
}
