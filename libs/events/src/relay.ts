import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '#libs/logging';
import type { ContractEvent } from '#libs/registry';
import type { EventTransport } from './transport.js';

export interface OutboxLag {
  unsent: number;
  /** The age of the oldest unsent event, or 0. */
  oldestSeconds: number;
}

/** Events that were committed together with the change that they tell of. */
export interface Outbox {
  /**
   * Passes the oldest unsent events to `send`, then marks them sent. False if there were none, or
   * another replica is at it.
   */
  forward(send: (events: ContractEvent[]) => Promise<void>): Promise<boolean>;
  /** Calls `listener` when any replica may have added events. Gives a function that ends this. */
  watch(listener: () => void): () => void;
  prune(): Promise<void>;
  lag(): Promise<OutboxLag>;
}

const TICK_MS = 1000;
/** While events keep coming, the relay waits this long between rounds, to send more in each. */
const GATHERING_MS = 100;
const MAX_REASONS_LOGGED = 10;
const PRUNE_EVERY_MS = 60_000;

/** Moves events from the outbox to a transport: each at least once, oldest first. */
export class OutboxRelay {
  /** Whether the transport refused the last events, and they still wait. */
  isSendFailing = false;
  private round: Promise<void> | undefined;
  private wanted = false;
  private failing = false;
  private readonly reasonsLogged = new Set<string>();
  private prunedAt = 0;
  private stopWaking: (() => void) | undefined;

  constructor(
    private readonly outbox: Outbox,
    private readonly transport: Pick<EventTransport, 'send'>,
    private readonly logger: Logger,
  ) {}

  start(): void {
    const timer = setInterval(() => this.wake(), TICK_MS);
    // In an outage only the timer tries again, however many changes come in.
    const unwatch = this.outbox.watch(() => this.failing || this.wake());
    this.stopWaking = () => {
      clearInterval(timer);
      unwatch();
    };
    this.wake();
  }

  /** Finishes the batch that is under way. The rest waits in the outbox. */
  async stop(): Promise<void> {
    this.stopWaking?.();
    this.stopWaking = undefined;
    await this.round;
  }

  private wake(): void {
    this.wanted = true;
    this.round ??= this.relay();
  }

  private async relay(): Promise<void> {
    try {
      while (this.wanted && this.stopWaking !== undefined) {
        this.wanted = false;
        await this.pruneIfDue();
        let count = 0;
        const hasSent = await this.outbox.forward((events) => {
          count = events.length;
          return this.send(events);
        });
        if (count > 1) await sleep(GATHERING_MS);
        if (hasSent) this.wanted = true;
        // Another replica may have sent them.
        else if (this.isSendFailing) this.isSendFailing = (await this.outbox.lag()).unsent > 0;
      }
      this.failing = false;
    } catch (error) {
      this.warnOnce(String(error));
      this.failing = true;
    } finally {
      this.round = undefined;
    }
  }

  private async send(events: ContractEvent[]): Promise<void> {
    try {
      await this.transport.send(events);
      this.isSendFailing = false;
    } catch (error) {
      this.isSendFailing = true;
      throw error;
    }
    if (this.failing) this.logger.info('Events leave the outbox again');
    this.failing = false;
  }

  /** An outage of Kafka can turn into a missing ACL, so each new reason is logged, up to a few. */
  private warnOnce(reason: string): void {
    if (!this.failing) this.reasonsLogged.clear();
    if (this.reasonsLogged.has(reason) || this.reasonsLogged.size >= MAX_REASONS_LOGGED) return;
    this.reasonsLogged.add(reason);
    this.logger.warn({ reason }, 'Events wait in the outbox');
  }

  private async pruneIfDue(): Promise<void> {
    if (Date.now() - this.prunedAt < PRUNE_EVERY_MS) return;
    this.prunedAt = Date.now();
    await this.outbox.prune();
  }
}
