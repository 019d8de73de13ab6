import { Environment, namesKafka, readKafkaSettings, SettingError } from '#libs/config';
import { readTopic } from '#libs/events';
import { Failure, UsageError } from '../client/shell/failures.js';
import { SOURCE_NOT_REACHED } from './origin.js';
import { SchemasLog } from './schemas-log.js';

/** The topic is on the cluster that the KAFKA_* variables name. */
export function topicOrigin(topic: string): SchemasLog {
  const settings = kafkaSettings();
  const name = `The topic ${topic}`;
  return new SchemasLog(name, async function* () {
    const records = await readTopic(settings, topic).catch(({ message }: Error) => {
      const where = settings.brokers.join();
      throw new Failure(SOURCE_NOT_REACHED, `${name} could not be read from ${where}: ${message}.`);
    });
    for (const { offset, key, value } of records) {
      // So the Kafka client gives a batch that it cannot unpack.
      if (key === null && value === null) {
        const advice = 'Dump the topic, and use --from-dump.';
        throw new Failure('source-unexpected', `${name} is compressed, and not by gzip. ${advice}`);
      }
      const text = value?.length ? value.toString() : null;
      yield { place: `Offset ${offset}`, key: key?.toString() ?? '', value: text };
    }
  });
}

function kafkaSettings(): ReturnType<typeof readKafkaSettings> {
  const environment = new Environment(process.env);
  if (!namesKafka(environment)) {
    throw new UsageError('--from-topic needs KAFKA_BOOTSTRAP_SERVERS, such as kafka-1:9092.');
  }
  try {
    return readKafkaSettings(environment);
  } catch (error) {
    throw error instanceof SettingError ? new UsageError(error.message) : error;
  }
}
