import type { ContractEvent } from '#libs/registry';

/** Must be quick. If it throws, the event comes again. */
export type EventHandler = (event: ContractEvent) => Promise<void>;

export interface SourceHealth {
  /** False while the consumer keeps crashing on a broker that answers. An outage is not that. */
  alive: boolean;
  connected: boolean;
}

/** The events of all three topics, each at least once. */
export interface EventSource {
  consume(handler: EventHandler): void;
  health(): SourceHealth;
  /** How many records could not be read, and were passed over. */
  readonly setAside: number;
}

export interface EventTransport extends EventSource {
  /** Resolves once every event is safe with its receiver, in the order given. */
  send(events: ContractEvent[]): Promise<void>;
  close(): Promise<void>;
}
