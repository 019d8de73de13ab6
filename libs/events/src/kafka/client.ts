import kafkajs, { type Kafka } from 'kafkajs';
import type { KafkaSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { saslOptionsOf } from './sasl.js';
import { applyWorkarounds } from './workarounds.js';

/** A connection that leaves a request unanswered for this long is replaced. */
export const REQUEST_TIMEOUT_MS = 9000;

/** kafkajs gives up soon; the relay and the consumer then start over with new connections. */
export const BRIEF_RETRIES = { retries: 3, initialRetryTime: 100, maxRetryTime: 1000 };

export function createKafka({ brokers, tls, sasl }: KafkaSettings, logger: Logger): Kafka {
  applyWorkarounds();
  return new kafkajs.Kafka({
    clientId: 'contracts-registry',
    brokers,
    ssl: tls ?? false,
    sasl: sasl && saslOptionsOf(sasl),
    connectionTimeout: 5000,
    requestTimeout: REQUEST_TIMEOUT_MS,
    retry: BRIEF_RETRIES,
    // It logs every attempt as an error. Its users here log once, when their state changes.
    logLevel: logger.isLevelEnabled('debug') ? kafkajs.logLevel.INFO : kafkajs.logLevel.NOTHING,
    logCreator:
      () =>
      ({ namespace, log }) =>
        logger.debug({ namespace }, log.message),
  });
}

export interface KafkaFault extends Error {
  /** The protocol's name for it, such as MESSAGE_TOO_LARGE. */
  type?: string;
  retriable?: boolean;
  errors?: unknown[];
}

/** kafkajs wraps a fault again at each level that gives up on it. */
export function rootCause(error: unknown): KafkaFault {
  const fault = error as KafkaFault;
  const inner = fault.cause ?? fault.errors?.[0];
  return inner instanceof Error ? rootCause(inner) : fault;
}
