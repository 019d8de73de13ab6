import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Admin, type Kafka } from 'kafkajs';
import type { KafkaSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import { createKafka, rootCause } from './client.js';

const READABLE_COMPRESSION = ['producer', 'uncompressed', 'gzip'];
const LEADER_ATTEMPTS = 50;

export function topicNames({ topics }: KafkaSettings): string[] {
  return [...new Set(Object.values(topics))];
}

/** Creates those that are missing, with the broker's own partition and replica counts. */
export function ensureTopics(kafka: Kafka, topics: string[]): Promise<void> {
  return withAdmin(kafka, async (admin) => {
    const missing = await missingAmong(admin, topics);
    if (missing.length === 0) return;
    await admin.createTopics({ topics: missing.map(definitionOf), waitForLeaders: false });
    for (let attempt = 0; attempt < LEADER_ATTEMPTS; attempt += 1) {
      if (await haveLeaders(admin, missing)) return;
      await sleep(100);
    }
  });
}

/** Describes the topics, or throws what to change. It changes nothing. */
export async function inspectKafka(settings: KafkaSettings): Promise<string> {
  try {
    return await withAdmin(createKafka(settings, silentLogger), (admin) =>
      inspectTopics(admin, topicNames(settings)),
    );
  } catch (error) {
    const { name, message } = rootCause(error);
    const advice = name.startsWith('KafkaJS') ? ` ${adviceFor(error)}` : '';
    const reason = message.replace(/\.?$/, '.');
    throw new Error(`Cannot use Kafka at ${settings.brokers.join(', ')}: ${reason}${advice}`, {
      cause: error,
    });
  }
}

function adviceFor(error: unknown): string {
  const { name, type = '' } = rootCause(error);
  if (/SASL/.test(name + type)) return 'Check KAFKA_SASL_MECHANISM, _USERNAME and _PASSWORD.';
  if (type.includes('AUTHORIZATION')) return 'Create the topics, and let this user use them.';
  return 'Check that it runs there, and KAFKA_BOOTSTRAP_SERVERS, KAFKA_SSL and KAFKA_SASL_USERNAME.';
}

async function inspectTopics(admin: Admin, topics: string[]): Promise<string> {
  const missing = await missingAmong(admin, topics);
  for (const topic of topics.filter((name) => !missing.includes(name))) {
    await checkCompression(admin, topic);
  }
  if (missing.length === 0) return `topics ${topics.join(', ')}`;
  await admin.createTopics({
    topics: missing.map(definitionOf),
    validateOnly: true,
    waitForLeaders: false,
  });
  return `to be created at the first start: ${missing.join(', ')}`;
}

async function checkCompression(admin: Admin, name: string): Promise<void> {
  const resource = {
    type: kafkajs.ConfigResourceTypes.TOPIC,
    name,
    configNames: ['compression.type'],
  };
  const compression = await admin
    .describeConfigs({ resources: [resource], includeSynonyms: false })
    .then(({ resources }) => resources[0]?.configEntries[0]?.configValue)
    // Reading a topic's settings takes a permission that the registry does not need.
    .catch(() => undefined);
  if (compression === undefined || READABLE_COMPRESSION.includes(compression)) return;
  throw new Error(
    `the topic ${name} is stored as ${compression}, which the reader cannot read. Set its compression.type to producer.`,
  );
}

function definitionOf(topic: string): kafkajs.ITopicConfig {
  return { topic, configEntries: [{ name: 'compression.type', value: 'producer' }] };
}

async function missingAmong(admin: Admin, topics: string[]): Promise<string[]> {
  const existing = await admin.listTopics();
  return topics.filter((topic) => !existing.includes(topic));
}

function haveLeaders(admin: Admin, topics: string[]): Promise<boolean> {
  return admin.fetchTopicMetadata({ topics }).then(
    (found) =>
      found.topics.every(({ partitions }) => partitions.every(({ leader }) => leader >= 0)),
    () => false,
  );
}

async function withAdmin<T>(kafka: Kafka, work: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = kafka.admin();
  try {
    await admin.connect();
    return await work(admin);
  } finally {
    await admin.disconnect();
  }
}
