import { afterAll, beforeAll, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { Kafka, logLevel } from 'kafkajs';
import { CLIENTS, PROTOS } from '../../clients/install.js';
import {
  goClient,
  INSTALL_TIMEOUT_MS,
  NEEDS,
  nodeClient,
  pythonClient,
} from '../../clients/run.js';
import type { Client, Job } from '../../clients/run.js';
import { avro } from '../../support/confluent.js';
import { KAFKA_REQUIREMENTS, startKafka, type TestBroker } from '../../support/kafka.js';
import { proto } from '../../support/protos.js';
import { describeNeeding } from '../../support/requirements.js';
import { ReviewStage } from '../../support/review.js';
import { waitFor } from '../../support/wait.js';

const ORDER = {
  id: 'o-1',
  email: 'ada@example.com',
  lines: [{ sku: 'tea', price: { currency: 'EUR', cents: 450 } }],
  counts: { tea: 2 },
  voucher: 'WELCOME',
  giftNote: '',
  placedAt: '2026-01-02T03:04:05Z',
  status: 'STATUS_PAID',
};
const LANGUAGES = ['python', 'go', 'node'] as const;
const JSON_SCHEMA = '{"title":"User","type":"object","properties":{"id":{"type":"string"}}}';

const [money, order, shipment] = PROTOS.map((name) =>
  fs.readFileSync(path.join(CLIENTS, 'protos', name), 'utf8'),
);

const idIn = (bytes = '') => Buffer.from(bytes, 'base64').readInt32BE(1);

describeNeeding(
  [...NEEDS.python, ...NEEDS.go, ...NEEDS.node, ...KAFKA_REQUIREMENTS],
  'stock clients',
  () => {
    const stage = new ReviewStage();
    let clients: Record<(typeof LANGUAGES)[number], Client>;
    let broker: TestBroker;
    const job = (topic: string, more: Partial<Job>): Job => ({
      url: stage.api.url,
      topic,
      ...more,
    });
    const proposals = async () => (await stage.api.get('/proposals')).body;

    beforeAll(async () => {
      const [python, go, node] = await Promise.all([pythonClient(), goClient(), nodeClient()]);
      clients = { python, go, node };
      broker = await startKafka();
      // Clients call the import's subject by its path, which here is not its name.
      await stage.publish('money', money, { path: PROTOS[0] });
      await stage.publish('orders-value', order);
      await stage.publish('shipments-value', shipment);
    }, INSTALL_TIMEOUT_MS);
    afterAll(() => broker?.close());

    it.each(LANGUAGES)('%s finds the reviewed contract, registering or not', async (language) => {
      const before = await proposals();
      const outcomes = await clients[language](
        job('orders', { value: ORDER, autoRegister: true }),
        job('orders', { value: ORDER, autoRegister: false }),
      );

      const { id } = await stage.latest('orders-value');
      expect(outcomes).toEqual([{ bytes: expect.any(String) }, { bytes: expect.any(String) }]);
      expect(outcomes.map(({ bytes }) => idIn(bytes))).toEqual([id, id]);
      expect(await proposals()).toEqual(before);
      const [{ bytes }] = outcomes;
      expect(await clients.node(job('orders', { bytes }))).toEqual([{ value: ORDER }]);
    });

    it("carries Python's record through the broker to every language", async () => {
      const kafka = new Kafka({ brokers: [broker.address], logLevel: logLevel.NOTHING });
      const [admin, consumer] = [kafka.admin(), kafka.consumer({ groupId: 'orders' })];
      await admin.createTopics({ topics: [{ topic: 'orders' }], waitForLeaders: false });
      await admin.disconnect();
      await clients.python(job('orders', { value: ORDER, broker: broker.address }));
      let bytes: string | undefined;
      await consumer.subscribe({ topic: 'orders', fromBeginning: true });
      await consumer.run({
        eachMessage: async ({ message }) => void (bytes = message.value?.toString('base64')),
      });
      await waitFor(() => bytes, 'the record').finally(() => consumer.disconnect());

      for (const language of LANGUAGES) {
        expect(await clients[language](job('orders', { bytes }))).toEqual([{ value: ORDER }]);
      }
    });

    it('refuses an unapproved schema with one pull request, until that is merged', async () => {
      const writing = job('refunds', { value: ORDER, autoRegister: true });
      const refusals = await Promise.all(LANGUAGES.map((language) => clients[language](writing)));

      const open = (await stage.api.get('/proposals?state=open')).body;
      expect(open).toMatchObject([{ title: 'Add contract refunds-value_1' }]);
      const [{ id, url }] = open;
      expect(refusals.flat()).toEqual(
        LANGUAGES.map(() => ({ error: expect.stringContaining(url) })),
      );

      stage.github.merge(await stage.pullNumber(id));
      await stage.reaches(id, 'merged');
      const [{ bytes }] = await clients.go(writing);
      expect(await clients.python(job('refunds', { bytes }))).toEqual([{ value: ORDER }]);
    });

    it.each(LANGUAGES)('%s registers at once in a context without review', async (language) => {
      const url = `${stage.api.url}/contexts/${language}`;
      await stage.api.put(`/policy/:.${language}:`, { review: 'none' });
      const writing = job('orders', { url, value: ORDER });
      const [registered, found] = await clients[language](
        { ...writing, autoRegister: true },
        writing,
      );

      expect([registered, idIn(found.bytes)]).toEqual([{ bytes: expect.any(String) }, 3]);
      expect(await clients.node(job('orders', { url, ...found }))).toEqual([{ value: ORDER }]);
    });

    it.each([
      ['AVRO', avro(['id']).schema],
      ['JSON', JSON_SCHEMA],
    ] as const)('exchanges %s records between Python and Node', async (schemaType, schema) => {
      const reviewed = JSON.stringify(JSON.parse(schema), null, 2);
      await stage.publish(`${schemaType}-value`, reviewed, { schemaType });
      const value = { id: 'u-1' };
      const writing = job(schemaType, { schemaType, schema, value, autoRegister: true });
      const written = [
        ...(await clients.python(writing, { ...writing, autoRegister: false })),
        ...(await clients.node(writing, { ...writing, kafkajs: true })),
      ];

      expect(written).toEqual(Array(4).fill({ bytes: expect.any(String) }));
      const reading = written.map(({ bytes }) => job(schemaType, { schemaType, bytes }));
      const kafkajs = reading.map((each) => ({ ...each, kafkajs: true }));
      expect(await clients.python(...reading)).toEqual(Array(4).fill({ value }));
      expect(await clients.node(...reading, ...kafkajs)).toEqual(Array(8).fill({ value }));
    });

    it('reads a nested message as it was written, in every pair of languages', async () => {
      const nested = [
        job('shipments', { message: 'acme.Shipment.Packed', value: { id: 'p' } }),
        job('shipments', { message: 'acme.Shipment.Sent', value: { id: 's' } }),
        job('shipments', { message: 'acme.Shipment.Lost', value: { id: 'l' }, autoRegister: true }),
        job('orders', { message: 'acme.Order.Line', value: { sku: 'tea' } }),
      ];
      const written = await Promise.all(LANGUAGES.map((language) => clients[language](...nested)));
      const reading = written.flatMap((all) => all.map((each, n) => ({ ...nested[n], ...each })));

      expect(written.flat()).toEqual(reading.map(() => ({ bytes: expect.any(String) })));
      for (const language of LANGUAGES) {
        expect(await clients[language](...reading)).toEqual(
          reading.map(({ value }) => ({ value })),
        );
      }
    });

    it("serves franz-go's client, behind the same gate", async () => {
      const references = [{ name: PROTOS[0], subject: 'money', version: 1 }];
      const writing = job('orders', { franz: true, schema: order, references, value: ORDER });
      const changed = order.replace('Status status = 8;', '$& bool franz = 10;');
      const [registered, found, pending] = await clients.go(
        { ...writing, autoRegister: true },
        writing,
        { ...writing, autoRegister: true, schema: changed },
      );

      expect(idIn(registered.bytes)).toBe((await stage.latest('orders-value')).id);
      expect(found).toEqual(registered);
      expect(pending.error).toMatch(/awaits review in proposal \d+: http/);
      expect(await clients.python(job('orders', found))).toEqual([{ value: ORDER }]);
      const [fromPython] = await clients.python(job('orders', { value: ORDER }));
      expect(await clients.go({ ...writing, ...fromPython })).toEqual([{ value: ORDER }]);
    });

    it("serves Protobuf to kafkajs's client, behind the same gate", async () => {
      const [schema, value] = [proto(['string id = 1']), { id: 'u-1' }];
      await stage.publish('users-value', `// Reviewed.\n${schema}`);
      const writing = job('users', { kafkajs: true, schema, value });
      const [registered, found, changed] = await clients.node(
        { ...writing, autoRegister: true },
        writing,
        { ...writing, autoRegister: true, schema: proto(['string id = 1', 'bool new = 2']) },
      );

      expect(idIn(registered.bytes)).toBe((await stage.latest('users-value')).id);
      expect(found).toEqual(registered);
      expect(changed.error).toMatch(/awaits review in proposal \d+: http/);
      expect(await clients.node({ ...writing, ...found })).toEqual([{ value }]);
    });
  },
);
