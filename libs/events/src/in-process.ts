import type { ContractEvent } from '#libs/registry';
import type { EventHandler, EventTransport, SourceHealth } from './transport.js';

/** Hands events straight to the reader. One that it fails on stays in the outbox, and comes again. */
export class InProcessTransport implements EventTransport {
  readonly setAside = 0;
  private handler: EventHandler | undefined;

  consume(handler: EventHandler): void {
    this.handler = handler;
  }

  async send(events: ContractEvent[]): Promise<void> {
    for (const event of events) {
      if (this.handler === undefined) throw new Error('No reader is running in this process.');
      await this.handler(event);
    }
  }

  health(): SourceHealth {
    return { alive: true, connected: true };
  }

  close(): Promise<void> {
    this.handler = undefined;
    return Promise.resolve();
  }
}
