import type { EventType } from '#libs/registry';
import { type Environment, SettingError } from './environment.js';
import { readSasl, type SaslSettings } from './kafka-sasl.js';
import { readTlsFiles, type TlsSettings } from './tls.js';

export type * from './kafka-sasl.js';

export interface KafkaSettings {
  brokers: string[];
  groupId: string;
  topics: Record<EventType, string>;
  tls: TlsSettings | undefined;
  sasl: SaslSettings | undefined;
}

const SERVERS = 'KAFKA_BOOTSTRAP_SERVERS';
const BROKER = /^(?:(PLAINTEXT|SSL|SASL_PLAINTEXT|SASL_SSL):\/\/)?([\w.-]+)(?::(\d{1,5}))?$/i;

export function namesKafka(environment: Environment): boolean {
  return (environment.list(SERVERS) ?? []).length > 0;
}

export function readKafkaSettings(environment: Environment): KafkaSettings {
  const listed = environment.list(SERVERS) ?? [];
  const topic = (event: string): string =>
    readTopic(environment, `KAFKA_CONTRACTS_${event.toUpperCase()}_TOPIC`) ??
    `events_contracts_${event}`;
  const schemeAsksForTls = listed.some((broker) => /SSL:\/\//i.test(broker));
  const brokers = listed.length > 0 ? listed.map(parseBroker) : ['localhost:9092'];
  const sasl = readSasl(environment, brokers);
  return {
    brokers,
    groupId: environment.text('KAFKA_GROUP_ID') ?? 'contracts-registrator-reader',
    topics: {
      'contract-created': topic('created'),
      'contract-deleted': topic('deleted'),
      'contract-reviewed': topic('reviewed'),
    },
    tls: readTls(environment, schemeAsksForTls || sasl?.mechanism === 'aws-msk-iam'),
    sasl,
  };
}

function parseBroker(text: string): string {
  const [, , host, port = '9092'] = BROKER.exec(text) ?? [];
  if (host !== undefined && Number(port) >= 1 && Number(port) <= 65535) return `${host}:${port}`;
  throw new SettingError(
    SERVERS,
    'must list brokers as host:port, such as kafka-1:9092,kafka-2:9092.',
  );
}

function readTopic(environment: Environment, name: string): string | undefined {
  const topic = environment.text(name);
  if (topic === undefined || /^(?!\.\.?$)[\w.-]{1,249}$/.test(topic)) return topic;
  throw new SettingError(name, 'must be up to 249 letters, digits, dots, hyphens or underscores.');
}

function readTls(environment: Environment, implied: boolean): TlsSettings | undefined {
  const files = readTlsFiles(environment, 'KAFKA_SSL');
  const on = environment.boolean('KAFKA_SSL') ?? (implied || Object.keys(files).length > 0);
  return on ? files : undefined;
}
