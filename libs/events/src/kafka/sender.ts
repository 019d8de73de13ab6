import kafkajs, { type Kafka, type Producer } from 'kafkajs';
import type { KafkaSettings } from '#libs/config';
import type { ContractEvent } from '#libs/registry';
import { aclsToSend, withAclsNamed } from './acls.js';
import { BRIEF_RETRIES, REQUEST_TIMEOUT_MS, rootCause } from './client.js';
import { type EventRecord, inBatches, toRecord } from './records.js';
import { ensureTopics, topicNames } from './topics.js';

const ALL_REPLICAS = -1;

/**
 * Connects on first use, and afresh after any failure. It is not idempotent in Kafka's sense: the
 * outbox may repeat events anyway, and one request at a time keeps their order.
 */
export class KafkaSender {
  private producer: Producer | undefined;

  constructor(
    private readonly kafka: Kafka,
    private readonly settings: KafkaSettings,
  ) {}

  async send(events: ContractEvent[]): Promise<void> {
    try {
      await this.sendAll(this.producer ?? (await this.connect()), events);
    } catch (error) {
      await this.close();
      throw await withAclsNamed(error, this.kafka, aclsToSend(this.settings));
    }
  }

  async close(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    await producer?.disconnect();
  }

  private async connect(): Promise<Producer> {
    await ensureTopics(this.kafka, topicNames(this.settings));
    const producer = (this.producer = this.kafka.producer({
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
      maxInFlightRequests: 1,
      retry: BRIEF_RETRIES,
    }));
    await producer.connect();
    return producer;
  }

  private async sendAll(producer: Producer, events: ContractEvent[]): Promise<void> {
    try {
      for (const batch of inBatches(events.map((event) => toRecord(event)))) {
        await this.sendBatch(producer, batch);
      }
    } catch (error) {
      if (rootCause(error).type !== 'MESSAGE_TOO_LARGE') throw error;
      // This broker's limit is below the default, and must not block the outbox for ever.
      for (const event of events) await this.sendAlone(producer, event);
    }
  }

  private async sendAlone(producer: Producer, event: ContractEvent): Promise<void> {
    try {
      await this.sendBatch(producer, [toRecord(event)]);
    } catch (error) {
      if (rootCause(error).type !== 'MESSAGE_TOO_LARGE') throw error;
      await this.sendBatch(producer, [toRecord(event, 0)]);
    }
  }

  private async sendBatch(producer: Producer, records: EventRecord[]): Promise<void> {
    await producer.sendBatch({
      acks: ALL_REPLICAS,
      timeout: REQUEST_TIMEOUT_MS - 1000,
      topicMessages: records.map(({ type, key, value }) => ({
        topic: this.settings.topics[type],
        messages: [{ key, value }],
      })),
    });
  }
}
