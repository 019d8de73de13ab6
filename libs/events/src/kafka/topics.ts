import { setTimeout as sleep } from 'node:timers/promises';
import type { Admin, Kafka } from 'kafkajs';
import type { KafkaSettings } from '#libs/config';
import { aclsOnTopics, isDenial, MissingAcls } from './acls.js';
import { rootCause } from './client.js';

const LEADER_ATTEMPTS = 50;
const MOST_REPLICAS = 3;
const UNWANTED_REQUEST = ['INVALID_REPLICATION_FACTOR', 'INVALID_CONFIG', 'POLICY_VIOLATION'];

export function topicNames({ topics }: KafkaSettings): string[] {
  return [...new Set(Object.values(topics))];
}

/** Creates those that are missing. */
export function ensureTopics(kafka: Kafka, topics: string[]): Promise<void> {
  return withAdmin(kafka, async (admin) => {
    const missing = await missingTopics(admin, topics);
    if (missing.length === 0) return;
    await createTopics(kafka, missing);
    for (let attempt = 0; attempt < LEADER_ATTEMPTS; attempt += 1) {
      if (await haveLeaders(admin, missing)) return;
      await sleep(100);
    }
  });
}

/** Each is asked for alone, since kafkajs fails a whole request for one topic that is missing. */
export async function missingTopics(admin: Admin, topics: string[]): Promise<string[]> {
  const missing: string[] = [];
  for (const topic of topics) {
    await admin.fetchTopicMetadata({ topics: [topic] }).catch((error: unknown) => {
      const { type } = rootCause(error);
      if (type === 'UNKNOWN_TOPIC_OR_PARTITION') missing.push(topic);
      else if (type !== 'LEADER_NOT_AVAILABLE') throw error;
    });
  }
  return missing;
}

/**
 * With the broker's own partition and replica counts. A hosted service may refuse that, or our
 * compression setting (Confluent Cloud is reported to hang up). It is then asked more plainly.
 */
export async function createTopics(
  kafka: Kafka,
  names: string[],
  { validateOnly = false } = {},
): Promise<void> {
  const create = async (admin: Admin, definition: object): Promise<void> => {
    const topics = names.map((topic) => ({ topic, ...definition }));
    await admin
      .createTopics({ topics, validateOnly, waitForLeaders: false })
      .catch((error: unknown) => {
        throw isDenial(error) ? new MissingAcls(aclsOnTopics('Create', names)) : error;
      });
  };
  try {
    const configEntries = [{ name: 'compression.type', value: 'producer' }];
    await withAdmin(kafka, (admin) => create(admin, { configEntries }));
  } catch (error) {
    const { name, type = '' } = rootCause(error);
    if (!name.startsWith('KafkaJSConnection') && !UNWANTED_REQUEST.includes(type)) throw error;
    await withAdmin(kafka, async (admin) => {
      const { brokers } = await admin.describeCluster();
      await create(admin, { replicationFactor: Math.min(brokers.length, MOST_REPLICAS) });
    });
  }
}

function haveLeaders(admin: Admin, topics: string[]): Promise<boolean> {
  return admin.fetchTopicMetadata({ topics }).then(
    (found) =>
      found.topics.every(({ partitions }) => partitions.every(({ leader }) => leader >= 0)),
    () => false,
  );
}

export async function withAdmin<T>(kafka: Kafka, work: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = kafka.admin();
  try {
    await admin.connect();
    return await work(admin);
  } finally {
    await admin.disconnect();
  }
}
