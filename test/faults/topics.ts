import kafkajs, { type Admin } from 'kafkajs';
import type { ContractEvent } from '#libs/registry';
import { waitFor } from '../support/wait.js';
import type { Dice } from './dice.js';

const TOPICS = ['created', 'deleted', 'reviewed'].map((name) => `events_contracts_${name}`);
const READERS_GROUP = 'contracts-registrator-reader';
const REPLAYED = { replayed: 'true' };

type Offsets = { partition: number; offset: string }[];

/** The product's topics, through a stock client. */
export class Topics {
  private readonly kafka: kafkajs.Kafka;
  private readings = 0;

  constructor(broker: string) {
    this.kafka = new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING });
  }

  /** What the product has sent so far, repeats and all. A subject's events keep their order. */
  async events(): Promise<ContractEvent[]> {
    const total = await this.withAdmin(countRecords);
    const events: ContractEvent[] = [];
    const seen = new Set<string>();
    const groupId = `fault-test-${++this.readings}`;
    const consumer = this.kafka.consumer({ groupId, maxWaitTimeInMs: 100 });
    try {
      await consumer.connect();
      await consumer.subscribe({ topics: TOPICS, fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        async eachMessage({ topic, partition, message: { offset, headers, value } }) {
          seen.add(`${topic} ${partition} ${offset}`);
          if (!headers?.replayed) events.push(JSON.parse(String(value)));
        },
      });
      await waitFor(() => seen.size >= total, 'the topics to be read');
    } finally {
      await consumer.disconnect();
    }
    return events;
  }

  /** Sends every event again, shuffled and to any partition, after a record that is no event. */
  async replay(dice: Dice): Promise<void> {
    const events = dice.shuffled(await this.events());
    const producer = this.kafka.producer({
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
    const topicMessages = TOPICS.map((topic) => {
      const own = events.filter(({ type }) => topic.endsWith(type.replace('contract-', '')));
      const values = ['{not an event', ...own.map((event) => JSON.stringify(event))];
      return { topic, messages: values.map((value) => ({ value, headers: REPLAYED })) };
    });
    await producer.connect();
    await producer.sendBatch({ topicMessages }).finally(() => producer.disconnect());
  }

  /** How many records the readers have yet to commit. */
  lag(): Promise<number> {
    return this.withAdmin(async (admin) => {
      const committed = await admin.fetchOffsets({ groupId: READERS_GROUP, topics: TOPICS });
      return (await countRecords(admin)) - sum(committed.flatMap(({ partitions }) => partitions));
    });
  }

  private async withAdmin<Result>(work: (admin: Admin) => Promise<Result>): Promise<Result> {
    const admin = this.kafka.admin();
    await admin.connect();
    return work(admin).finally(() => admin.disconnect());
  }
}

async function countRecords(admin: Admin): Promise<number> {
  const ends: Offsets = [];
  for (const topic of TOPICS) ends.push(...(await admin.fetchTopicOffsets(topic)));
  return sum(ends);
}

function sum(offsets: Offsets): number {
  return offsets.reduce((total, { offset }) => total + Math.max(0, Number(offset)), 0);
}
