import { setTimeout as sleep } from 'node:timers/promises';
import type { Consumer, EachMessagePayload, Kafka } from 'kafkajs';
import type { KafkaSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import type { EventHandler, SourceHealth } from '../transport.js';
import { aclsToConsume, MissingAcls, withAclsNamed } from './acls.js';
import { BRIEF_RETRIES, rootCause } from './client.js';
import { parseEvent } from './records.js';
import { ensureTopics, topicNames } from './topics.js';

const PAUSE_MS = 1000;
const CRASHES_TO_BE_DEAD = 3;

/** Keeps a consumer running: whatever ends one, a new one takes over from the last commit. */
export class KafkaReceiver {
  setAside = 0;
  private state: 'starting' | 'connected' | 'disconnected' = 'starting';
  /** In a row, on a broker that answers, and of a kind that waiting does not mend. */
  private crashes = 0;
  private missingAcls: string | undefined;
  private running: Promise<void> | undefined;
  private interrupt: (() => void) | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly kafka: Kafka,
    private readonly settings: KafkaSettings,
    private readonly logger: Logger,
  ) {}

  start(handler: EventHandler): void {
    this.running ??= this.keepConsuming(handler);
  }

  health(): SourceHealth {
    return { alive: this.crashes < CRASHES_TO_BE_DEAD, connected: this.state === 'connected' };
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.interrupt?.();
    await this.running;
  }

  private async keepConsuming(handler: EventHandler): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      let brokerAnswered = false;
      try {
        await ensureTopics(this.kafka, topicNames(this.settings));
        brokerAnswered = true;
        if (!signal.aborted) await this.consumeUntilStopped(handler);
      } catch (error) {
        if (signal.aborted) break;
        this.noteFailure(
          await withAclsNamed(error, this.kafka, aclsToConsume(this.settings)),
          brokerAnswered,
        );
        await sleep(PAUSE_MS, undefined, { signal }).catch(() => undefined);
      }
    }
    this.state = 'disconnected';
  }

  private async consumeUntilStopped(handler: EventHandler): Promise<void> {
    const consumer = this.kafka.consumer({
      groupId: this.settings.groupId,
      allowAutoTopicCreation: false,
      // A killed replica holds up its partitions for this long.
      sessionTimeout: 10_000,
      rebalanceTimeout: 10_000,
      heartbeatInterval: 1000,
      maxWaitTimeInMs: 500,
      retry: { ...BRIEF_RETRIES, restartOnFailure: () => Promise.resolve(false) },
    });
    const stopped = new Promise<Error | undefined>((resolve) => {
      this.interrupt = () => resolve(undefined);
      consumer.on(consumer.events.CRASH, ({ payload }) => resolve(payload.error));
    });
    consumer.on(consumer.events.FETCH, () => this.noteFetch());
    try {
      await this.run(consumer, handler);
      const crash = await stopped;
      if (crash !== undefined) throw crash;
    } finally {
      await consumer.disconnect();
    }
  }

  private async run(consumer: Consumer, handler: EventHandler): Promise<void> {
    await consumer.connect();
    await consumer.subscribe({ topics: topicNames(this.settings), fromBeginning: true });
    await consumer.run({ eachMessage: (payload) => this.deliver(payload, handler) });
  }

  /** Waits for a failing handler in place, so that an outage of the database costs no rebalance. */
  private async deliver(payload: EachMessagePayload, handler: EventHandler): Promise<void> {
    const where = {
      topic: payload.topic,
      partition: payload.partition,
      offset: payload.message.offset,
    };
    const event = parseEvent(payload.message.value);
    if (event === undefined) {
      this.setAside += 1;
      return this.logger.warn(where, 'Set aside a Kafka record that is not a readable event');
    }
    for (let attempt = 1; ; attempt += 1) {
      try {
        return await handler(event);
      } catch (error) {
        if (attempt === 1) this.logger.warn({ ...where, err: error }, 'An event will be retried');
        await sleep(Math.min(100 * attempt, PAUSE_MS), undefined, { signal: this.closing.signal });
        await payload.heartbeat();
      }
    }
  }

  private noteFetch(): void {
    if (this.state === 'disconnected') this.logger.info('Kafka is back');
    this.state = 'connected';
    this.crashes = 0;
  }

  private noteFailure(error: unknown, brokerAnswered: boolean): void {
    const cause = rootCause(error);
    // No restart gives a permission.
    const lacksAcls = cause instanceof MissingAcls;
    this.crashes = brokerAnswered && !lacksAcls && cause.retriable !== true ? this.crashes + 1 : 0;
    const missingAcls = lacksAcls ? cause.message : undefined;
    if (this.crashes === CRASHES_TO_BE_DEAD) {
      this.logger.error({ err: cause }, 'The Kafka consumer keeps crashing');
    } else if (this.state !== 'disconnected' || missingAcls !== this.missingAcls) {
      this.logger.warn({ reason: cause.message }, 'Kafka cannot be read; trying again');
    }
    this.missingAcls = missingAcls;
    this.state = 'disconnected';
  }
}
