import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '#libs/logging';
import type { Connections } from './connections.js';
import { codeOf } from './errors.js';
import type { Session } from './session.js';
import { afterWaiting } from './time-limits.js';

export type Changes = string[] | 'all';

export interface FeedListener {
  changed(changes: Changes): void;
  /** From now until `connected`, changes may pass unnoticed. */
  disconnected(): void;
  connected(): void;
}

export const CHANGES_CHANNEL = 'contracts_changes';

const MAX_PAYLOAD_BYTES = 7999;
const HEARTBEAT_MS = 1000;
const ECHO_TIMEOUT_MS = 2000;
const RECONNECT_MS = 250;

const newName = (): string => randomBytes(8).toString('hex');

/**
 * Hears what other replicas announce. Its heartbeat is a notification from a second connection,
 * so it also notices a pooler that accepts LISTEN and delivers nothing.
 */
export class ChangeFeed {
  /** True while attempts to connect get no answer at all, not even a refusal. */
  serverSilent = false;
  private state: 'starting' | 'connected' | 'disconnected' = 'starting';
  private origin = newName();
  private readonly heartbeatChannel = `contracts_heartbeat_${newName()}`;
  private readonly closing = new AbortController();

  constructor(
    private readonly connections: Connections,
    private readonly listener: FeedListener,
    private readonly logger: Logger,
  ) {}

  /** Resolves after the first attempt to listen, whatever came of it. */
  start(): Promise<void> {
    return new Promise((attempted) => void this.keepListening(attempted));
  }

  close(): void {
    this.closing.abort();
  }

  /** The NOTIFY payloads that announce `tags` to the other replicas. */
  payloadsFor(tags: string[]): string[] {
    const payload = JSON.stringify([this.origin, tags]);
    if (Buffer.byteLength(payload) <= MAX_PAYLOAD_BYTES) return [payload];
    if (tags.length === 1) return [JSON.stringify([this.origin, 'all'])];
    const half = Math.ceil(tags.length / 2);
    return [...this.payloadsFor(tags.slice(0, half)), ...this.payloadsFor(tags.slice(half))];
  }

  /**
   * A replica ignores its own announcements. After a commit with an unknown outcome it takes a new
   * name, so that it hears that commit's announcements if they come.
   */
  changeOrigin(): void {
    this.origin = newName();
  }

  private async keepListening(attempted: () => void): Promise<void> {
    while (!this.closing.signal.aborted) {
      await this.listenUntilLost(attempted).catch((error: unknown) => this.noteLoss(error));
      attempted();
      await sleep(RECONNECT_MS, undefined, { ref: false });
    }
  }

  private async listenUntilLost(onConnected: () => void): Promise<never> {
    const clients: Session[] = [];
    try {
      const listenClient = await this.connections.connect();
      clients.push(listenClient);
      this.serverSilent = false;
      const notifyClient = await this.connections.connect();
      clients.push(notifyClient);
      return await this.listen(listenClient, notifyClient, onConnected);
    } finally {
      for (const client of clients) client.hangUp();
    }
  }

  private listen(
    listenClient: Session,
    notifyClient: Session,
    onConnected: () => void,
  ): Promise<never> {
    const { signal } = this.closing;
    let cancelTimer = (): void => undefined;
    let onClose = (): void => undefined;
    return new Promise<never>((_, lost) => {
      const after = (delayMs: number, action: () => void): void => {
        cancelTimer();
        cancelTimer = afterWaiting(delayMs, action);
      };
      const expectEcho = (): void =>
        after(ECHO_TIMEOUT_MS, () => lost(new Error('A test notification did not arrive.')));
      const beat = (): void => {
        expectEcho();
        notifyClient.query(`NOTIFY ${this.heartbeatChannel}`).catch(lost);
      };
      listenClient.on('notification', ({ channel, payload }) => {
        if (channel === CHANGES_CHANNEL) return this.receive(payload);
        after(HEARTBEAT_MS, beat);
        this.noteConnected();
        onConnected();
      });
      listenClient.on('error', lost);
      onClose = () => lost(new Error('closed'));
      signal.addEventListener('abort', onClose);
      signal.throwIfAborted();
      expectEcho();
      listenClient
        .query(`LISTEN ${CHANGES_CHANNEL}; LISTEN ${this.heartbeatChannel}`)
        .then(beat, lost);
    }).finally(() => {
      cancelTimer();
      signal.removeEventListener('abort', onClose);
    });
  }

  private receive(payload = ''): void {
    const [origin, changes] = parsePayload(payload);
    if (origin !== this.origin) this.listener.changed(changes);
  }

  private noteConnected(): void {
    if (this.state === 'connected') return;
    if (this.state === 'disconnected') this.logger.info('Database notifications are back');
    this.state = 'connected';
    this.listener.connected();
  }

  private noteLoss(error: unknown): void {
    if (this.closing.signal.aborted) return;
    this.serverSilent = codeOf(error) === 'ETIMEDOUT';
    if (this.serverSilent) this.connections.cutAll();
    if (this.state === 'disconnected') return;
    this.state = 'disconnected';
    this.listener.disconnected();
    this.logger.warn({ reason: String(error) }, 'Database notifications are lost; reconnecting');
  }
}

/** Anything unknown on the channel, such as a bare NOTIFY typed by an operator, means `all`. */
function parsePayload(payload: string): [origin: unknown, changes: Changes] {
  try {
    const [origin, tags] = JSON.parse(payload) as unknown[];
    return [origin, Array.isArray(tags) ? tags.map(String) : 'all'];
  } catch {
    return [undefined, 'all'];
  }
}
