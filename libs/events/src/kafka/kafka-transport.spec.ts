import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import kafkajs from 'kafkajs';
import { Environment, readKafkaSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import {
  KAFKA_REQUIREMENTS,
  KAFKA_START_TIMEOUT_MS,
  startKafka,
} from '../../../../test/support/kafka.js';
import { freePort } from '../../../../test/support/ports.js';
import { command, describeNeeding } from '../../../../test/support/requirements.js';
import { selfSignedCertificate } from '../../../../test/support/certificate.js';
import { waitFor } from '../../../../test/support/wait.js';
import { anEvent } from '../testing/events.js';
import { createKafka } from './client.js';
import { inspectKafka } from './inspection.js';
import { KafkaTransport } from './kafka-transport.js';

const JAVA_PRODUCER = fileURLToPath(new URL('../testing/ProduceCompressed.java', import.meta.url));

describeNeeding(
  [...KAFKA_REQUIREMENTS, command('openssl')],
  'KafkaTransport on a real broker',
  () => {
    let broker, certificate, secureAddress;
    const transports = [];

    /** Topics and a group that no other test uses. */
    function freshSettings(extra = {}) {
      const name = randomUUID();
      const environment = new Environment({
        ...broker.env,
        KAFKA_GROUP_ID: name,
        KAFKA_CONTRACTS_CREATED_TOPIC: `${name}-created`,
        KAFKA_CONTRACTS_DELETED_TOPIC: `${name}-deleted`,
        KAFKA_CONTRACTS_REVIEWED_TOPIC: `${name}-reviewed`,
        ...extra,
      });
      return readKafkaSettings(environment);
    }

    function open(settings) {
      transports.push(new KafkaTransport(settings, silentLogger));
      return transports.at(-1);
    }

    function collect(transport) {
      const received = [];
      transport.consume(async (event) => void received.push(event));
      return received;
    }

    async function asClient(client, work) {
      await client.connect();
      return work(client).finally(() => client.disconnect());
    }

    const kafka = () => createKafka(freshSettings(), silentLogger);
    const createTopic = (topic, name, value) =>
      asClient(kafka().admin(), (admin) =>
        admin.createTopics({
          topics: [{ topic, configEntries: [{ name, value }] }],
          waitForLeaders: false,
        }),
      ).then(() =>
        waitFor(() => asClient(kafka().admin(), (admin) => admin.fetchTopicOffsets(topic)), topic),
      );

    beforeAll(async () => {
      certificate = selfSignedCertificate();
      secureAddress = `127.0.0.1:${await freePort()}`;
      broker = await startKafka((base) => ({
        ...base,
        listeners: `${base.listeners},SECURE://${secureAddress}`,
        'advertised.listeners': `${base['advertised.listeners']},SECURE://${secureAddress}`,
        'listener.security.protocol.map': `${base['listener.security.protocol.map']},SECURE:SASL_SSL`,
        'ssl.keystore.type': 'PEM',
        'ssl.keystore.key': certificate.key.replaceAll('\n', ' '),
        'ssl.keystore.certificate.chain': certificate.cert.replaceAll('\n', ' '),
        'sasl.enabled.mechanisms': 'PLAIN',
        'listener.name.secure.plain.sasl.jaas.config':
          'org.apache.kafka.common.security.plain.PlainLoginModule required user_registry="pass";',
      }));
    }, KAFKA_START_TIMEOUT_MS);

    afterEach(() => Promise.all(transports.splice(0).map((transport) => transport.close())));
    afterAll(() => broker?.close());

    it('creates its topics, and gives a new group all earlier events, in order by subject', async () => {
      const settings = freshSettings();
      expect(await inspectKafka(settings)).toMatch(/^to be created/);
      const created = Array.from({ length: 30 }, (_, index) => anEvent({ version: index + 1 }));
      const others = [
        anEvent({ type: 'contract-deleted' }),
        anEvent({ type: 'contract-reviewed' }),
      ];
      await open(settings).send([...created, ...others]);

      // If a new partition is not ready yet, kafkajs sends the other partitions' records again too.
      const records = collect(open(settings));
      const distinct = () => [...new Map(records.map((event) => [event.eventId, event])).values()];
      await waitFor(() => distinct().length === 32, 'all events');
      const received = distinct();
      expect(received.filter(({ type }) => type === 'contract-created')).toEqual(created);
      expect(received).toEqual(expect.arrayContaining(others));
      expect(await inspectKafka(settings)).toMatch(/^topics /);
    });

    it('sends large schemas, and leaves out one that a broker would refuse', async () => {
      const transport = open(freshSettings());
      const sizes = [600_000, 989_000, 2_000_000];
      await transport.send(sizes.map((size) => anEvent({ schema: 'x'.repeat(size) })));
      const received = collect(transport);
      await waitFor(() => received.length === 3, 'all events');
      expect(received.map(({ schema }) => schema?.length)).toEqual([600_000, 989_000, undefined]);
    });

    it('gets past a topic whose size limit is lower', async () => {
      const settings = freshSettings();
      await createTopic(settings.topics['contract-created'], 'max.message.bytes', '5000');
      const transport = open(settings);
      await transport.send([anEvent({ schema: 'x'.repeat(9000) }), anEvent({ schema: 'small' })]);
      const received = collect(transport);
      await waitFor(() => received.length === 2, 'both events');
      expect(received.map(({ schema }) => schema)).toEqual([undefined, 'small']);
    });

    it('sets aside what it cannot read or decompress, and goes on', async () => {
      const settings = freshSettings();
      const topic = settings.topics['contract-created'];
      const transport = open(settings);
      await transport.send([anEvent({ version: 1 })]);
      const producer = kafka().producer({
        createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      });
      const messages = ['{oops', '{"type":"other"}', null].map((value) => ({
        key: 'orders',
        value,
      }));
      await asClient(producer, () => producer.send({ topic, messages }));
      const compressed = JSON.stringify(anEvent({ version: 2 }));
      await promisify(execFile)('java', [
        ...['-XX:TieredStopAtLevel=1', '-cp', broker.classPath, JAVA_PRODUCER],
        ...[broker.address, topic, compressed],
      ]);
      await transport.send([anEvent({ version: 3 })]);

      const received = collect(transport);
      await waitFor(() => received.at(-1)?.version === 3, 'the last event');
      // A send that a new topic is slow to take is made again.
      expect(received.map(({ version }) => version).join()).toMatch(/^(1,)+2,2,2,3$/);
      expect(transport.setAside).toBe(3 + 9);
      expect(transport.health()).toEqual({ alive: true, connected: true });
    });

    it('tells the doctor of a topic that the broker recompresses', async () => {
      const settings = freshSettings();
      await createTopic(settings.topics['contract-deleted'], 'compression.type', 'zstd');
      await expect(inspectKafka(settings)).rejects.toThrow(/zstd.*compression.type to producer/);
    });

    it('gives an event again until its handler succeeds, in the next process too', async () => {
      const settings = freshSettings();
      const first = open(settings);
      await first.send([anEvent({ version: 1 }), anEvent({ version: 2 })]);
      const attempts = [];
      first.consume(async ({ version }) => {
        attempts.push(version);
        if (version === 2) throw new TypeError('kafkajs alone would stop for good on this');
      });
      await waitFor(() => attempts.length >= 4, 'several attempts');
      expect(first.health().alive).toBe(true);
      await first.close();

      const received = collect(open(settings));
      await waitFor(() => received.length > 0, 'the unhandled event');
      expect(received.map(({ version }) => version)).toEqual([2]);
    });

    it('reports a consumer that the broker keeps turning away as dead', async () => {
      const transport = open({ ...freshSettings(), groupId: 'taken' });
      const partitionAssigners = [
        (options) => ({
          ...kafkajs.PartitionAssigners.roundRobin(options),
          protocol: (...args) => ({
            ...kafkajs.PartitionAssigners.roundRobin(options).protocol(...args),
            name: 'other',
          }),
          name: 'other',
        }),
      ];
      await asClient(
        kafka().consumer({ groupId: 'taken', partitionAssigners, maxWaitTimeInMs: 200 }),
        async (rival) => {
          await rival.run({ eachMessage: async () => {} });
          collect(transport);
          await waitFor(() => !transport.health().alive, 'the consumer to be called dead');
        },
      );
      await waitFor(() => transport.health().connected, 'the consumer to recover');
      expect(transport.health().alive).toBe(true);
    });

    it('works over TLS with SASL, and names the setting to check otherwise', async () => {
      const secure = {
        KAFKA_BOOTSTRAP_SERVERS: secureAddress,
        KAFKA_SSL_CA: certificate.cert,
        KAFKA_SASL_USERNAME: 'registry',
        KAFKA_SASL_PASSWORD: 'pass',
      };
      const transport = open(freshSettings(secure));
      await transport.send([anEvent()]);
      const received = collect(transport);
      await waitFor(() => received.length === 1, 'the event');

      const inspect = (wrong) => inspectKafka(freshSettings({ ...secure, ...wrong }));
      await expect(inspect({ KAFKA_SASL_PASSWORD: 'wrong' })).rejects.toThrow(/Check KAFKA_SASL/);
      await expect(inspect({ KAFKA_SSL_CA: '', KAFKA_SSL: 'true' })).rejects.toThrow(/certificate/);
    });

    it('stays alive through an outage, whether it began before or after, and catches up', async () => {
      const [early, late] = [open(freshSettings()), open(freshSettings())];
      const received = [collect(early)];
      await early.send([anEvent({ version: 1 })]);
      await waitFor(() => received[0].length === 1, 'the first event');

      await broker.kill();
      received.push(collect(late));
      await expect(late.send([anEvent()])).rejects.toThrow(/ECONNREFUSED/);
      await waitFor(() => !early.health().connected, 'the outage to show');
      expect([early.health().alive, late.health().alive]).toEqual([true, true]);

      await broker.restart();
      for (const transport of [early, late]) {
        await waitFor(() => transport.send([anEvent({ version: 2 })]).then(() => true), 'a send');
      }
      await waitFor(() => received.every((events) => events.at(-1)?.version === 2), 'both readers');
    });
  },
);
