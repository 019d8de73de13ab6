import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Kafka, KafkaMessage } from 'kafkajs';
import type { KafkaSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import { createKafka, rootCause } from './client.js';

export type TopicRecord = Pick<KafkaMessage, 'offset' | 'key' | 'value'>;

const STALL_MS = 60_000;
const ATTEMPTS = 5;
const RETRY_MS = 1000;

/** Every record that a topic holds now, each partition's in order. It commits no offsets. */
export async function readTopic(settings: KafkaSettings, topic: string): Promise<TopicRecord[]> {
  const kafka = createKafka(settings, silentLogger);
  for (let attempt = 1; ; attempt += 1) {
    try {
      const groupId = `${settings.groupId}-import-${randomUUID()}`;
      return await readUpTo(kafka, groupId, topic, await endsOf(kafka, topic));
    } catch (error) {
      const cause = rootCause(error);
      if (cause.type === 'UNKNOWN_TOPIC_OR_PARTITION') {
        throw new Error('There is no such topic', { cause: error });
      }
      // A broker may have yet to choose a coordinator for the group.
      if (attempt === ATTEMPTS || !cause.name.startsWith('KafkaJS')) throw cause;
      await sleep(RETRY_MS);
    }
  }
}

/** By partition, the offset after its last record. Empty ones are left out. */
async function endsOf(kafka: Kafka, topic: string): Promise<Map<number, number>> {
  const admin = kafka.admin();
  try {
    await admin.connect();
    const filled = (await admin.fetchTopicOffsets(topic)).filter(({ low, high }) => low !== high);
    return new Map(filled.map(({ partition, high }) => [partition, Number(high)]));
  } finally {
    await admin.disconnect();
  }
}

async function readUpTo(
  kafka: Kafka,
  groupId: string,
  topic: string,
  ends: Map<number, number>,
): Promise<TopicRecord[]> {
  const records: TopicRecord[] = [];
  if (ends.size === 0) return records;
  const retry = { retries: 3, restartOnFailure: () => Promise.resolve(false) };
  const options = { groupId, retry, allowAutoTopicCreation: false, maxWaitTimeInMs: 200 };
  const consumer = kafka.consumer(options);
  let stall: NodeJS.Timeout | undefined;
  try {
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await new Promise<void>((done, fail) => {
      stall = setTimeout(() => fail(new Error('The broker stopped sending records')), STALL_MS);
      consumer.on('consumer.crash', ({ payload }) => fail(payload.error));
      const take = (partition: number, messages: TopicRecord[], lastOffset: string): void => {
        stall?.refresh();
        for (const message of messages) records.push(message);
        if (Number(lastOffset) + 1 >= (ends.get(partition) ?? 0)) ends.delete(partition);
        if (ends.size === 0) done();
      };
      consumer
        .run({
          autoCommit: false,
          eachBatch: ({ batch }) =>
            Promise.resolve(take(batch.partition, batch.messages, batch.lastOffset())),
        })
        .catch(fail);
    });
    return records;
  } finally {
    clearTimeout(stall);
    await consumer.disconnect();
  }
}
