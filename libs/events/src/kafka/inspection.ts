import kafkajs, { type Admin, type Kafka } from 'kafkajs';
import type { KafkaSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import { aclsToConsume, aclsToSend, missingAcls, MissingAcls } from './acls.js';
import { createKafka, rootCause } from './client.js';
import { createTopics, missingTopics, topicNames, withAdmin } from './topics.js';

const READABLE_COMPRESSION = ['producer', 'uncompressed', 'gzip'];

/** Describes the topics, or throws what to change. It changes nothing. */
export async function inspectKafka(settings: KafkaSettings): Promise<string> {
  const kafka = createKafka(settings, silentLogger);
  try {
    const missing = await missingAcls(kafka, [...aclsToSend(settings), ...aclsToConsume(settings)]);
    if (missing.length > 0) throw new MissingAcls(missing);
    return await withAdmin(kafka, (admin) => inspectTopics(kafka, admin, topicNames(settings)));
  } catch (error) {
    const { name, message } = rootCause(error);
    const advice = name.startsWith('KafkaJS') ? ` ${adviceFor(error, settings)}` : '';
    const reason = message.replace(/\.?$/, '.');
    throw new Error(`Cannot use Kafka at ${settings.brokers.join(', ')}: ${reason}${advice}`, {
      cause: error,
    });
  }
}

function adviceFor(error: unknown, { sasl }: KafkaSettings): string {
  const { name, type = '' } = rootCause(error);
  if (type === 'LEADER_NOT_AVAILABLE')
    return "Bring back the brokers that hold the registry's topics.";
  if (!/SASL/.test(name + type)) {
    return 'Check that it runs there, and KAFKA_BOOTSTRAP_SERVERS, KAFKA_SSL and KAFKA_SASL_MECHANISM.';
  }
  if (sasl?.mechanism === 'oauthbearer') return 'Check the KAFKA_SASL_OAUTH_ settings.';
  return sasl?.mechanism === 'aws-msk-iam'
    ? 'Check the AWS credentials, and that their policy allows kafka-cluster:Connect.'
    : 'Check KAFKA_SASL_MECHANISM, _USERNAME and _PASSWORD.';
}

async function inspectTopics(kafka: Kafka, admin: Admin, topics: string[]): Promise<string> {
  const missing = await missingTopics(admin, topics);
  for (const topic of topics.filter((name) => !missing.includes(name))) {
    // This fails if a partition has no leader.
    await admin.fetchTopicMetadata({ topics: [topic] });
    await checkCompression(admin, topic);
  }
  if (missing.length === 0) return `topics ${topics.join(', ')}`;
  await createTopics(kafka, missing, { validateOnly: true });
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
