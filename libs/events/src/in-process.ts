import type { ContractEvent } from '#libs/registry';
import type { EventHandler, EventTransport, SourceHealth } from './transport.js';

/** Hands events straight to the reader. If it fails on one, they stay in the outbox, and come again. */
export class InProcessTransport implements EventTransport {
  readonly setAside = 0;
  private handler: EventHandler | undefined;

  consume(handler: EventHandler): void {
    this.handler = handler;
  }

  async send(events: ContractEvent[]): Promise<void> {
    const { handler } = this;
    if (handler === undefined) throw new Error('No reader is running in this process.');
    await Promise.all(events.map((event) => handler(event)));
  }

  health(): SourceHealth {
    return { alive: true, connected: true };
  }

  close(): Promise<void> {
    this.handler = undefined;
    return Promise.resolve();
  }
}
