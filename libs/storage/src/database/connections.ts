import net from 'node:net';
import pg from 'pg';
import type { PostgresSettings } from '#libs/config';

export const CONNECT_TIMEOUT_MS = 5000;

// Whatever the server's defaults: commits are durable, each statement sees what a lock waited
// for, and the locks of a replica that vanished are freed within half a minute.
const SESSION_SETTINGS = `
  SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off';
  SET default_transaction_isolation = 'read committed';
  SET tcp_keepalives_idle = 10;
  SET tcp_keepalives_interval = 5;
  SET tcp_keepalives_count = 3`;

// The pool waits for the promise, though its types do not say so.
const configureSession = (client: pg.ClientBase): unknown => client.query(SESSION_SETTINGS);

/** Makes every connection to one database, and so can cut them all when it stops answering. */
export class Connections {
  private readonly sockets = new Set<net.Socket>();

  constructor(private readonly settings: PostgresSettings) {}

  /** A connection that carries nothing for `silenceMs` is cut; 0 means never. */
  poolConfig(silenceMs = 0): pg.PoolConfig {
    const { tls, ...address } = this.settings;
    return {
      ...address,
      ssl: tls ? { ...tls } : false,
      application_name: 'contracts-registry',
      connectionTimeoutMillis: 2 * CONNECT_TIMEOUT_MS,
      idleTimeoutMillis: 30_000,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      stream: () => this.newSocket(silenceMs),
      onConnect: configureSession,
    };
  }

  /** Fails with the code ETIMEDOUT where the server says nothing at all. */
  async connect(database = this.settings.database): Promise<pg.Client> {
    const client = new pg.Client({ ...this.poolConfig(), database });
    // A broken connection also fails the query that is waiting, or the next one.
    client.on('error', () => undefined);
    const silence = Object.assign(new Error('no answer'), { code: 'ETIMEDOUT' });
    const timer = setTimeout(() => client.connection.stream.destroy(silence), CONNECT_TIMEOUT_MS);
    try {
      await client.connect();
      return client;
    } catch (error) {
      hangUp(client);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  cutAll(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  private newSocket(silenceMs: number): net.Socket {
    const socket = new net.Socket();
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    return socket.setTimeout(silenceMs, () => socket.destroy());
  }
}

/** Ends a connection without waiting for a server that may never answer. */
export function hangUp(client: pg.Client): void {
  void client.end();
  client.connection.stream.destroy();
}
