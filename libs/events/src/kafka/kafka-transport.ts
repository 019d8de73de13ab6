import type { KafkaSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import type { ContractEvent } from '#libs/registry';
import type { EventHandler, EventTransport, SourceHealth } from '../transport.js';
import { createKafka } from './client.js';
import { KafkaReceiver } from './receiver.js';
import { KafkaSender } from './sender.js';

/** Connects only when it is used, so a process starts while Kafka is down. */
export class KafkaTransport implements EventTransport {
  private readonly sender: KafkaSender;
  private readonly receiver: KafkaReceiver;

  constructor(settings: KafkaSettings, logger: Logger) {
    const kafka = createKafka(settings, logger);
    this.sender = new KafkaSender(kafka, settings);
    this.receiver = new KafkaReceiver(kafka, settings, logger);
  }

  get setAside(): number {
    return this.receiver.setAside;
  }

  send(events: ContractEvent[]): Promise<void> {
    return this.sender.send(events);
  }

  consume(handler: EventHandler): void {
    this.receiver.start(handler);
  }

  health(): SourceHealth {
    return this.receiver.health();
  }

  async close(): Promise<void> {
    await Promise.all([this.sender.close(), this.receiver.close()]);
  }
}
