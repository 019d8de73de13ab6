import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import {
  CreateRegistryCommand,
  CreateSchemaCommand,
  GlueClient,
  RegisterSchemaVersionCommand,
} from '@aws-sdk/client-glue';
import kafkajs from 'kafkajs';
import { endProcess, spawnTethered } from '#libs/storage';
import { pythonPackages } from '../clients/install.js';
import { INSTALL_TIMEOUT_MS, NEEDS } from '../clients/run.js';
import { CLICK, MONEY, ok, ORDER, PING } from '../support/archive.js';
import { install, type Installation } from '../support/installation.js';
import {
  KAFKA_REQUIREMENTS,
  KAFKA_START_TIMEOUT_MS,
  startKafka,
  type TestBroker,
} from '../support/kafka.js';
import { freePort } from '../support/ports.js';
import { runProduct } from '../support/product.js';
import { describeNeeding } from '../support/requirements.js';
import { waitFor } from '../support/wait.js';

/** moto lacks ListSchemas. This answers it, a page at a time, and passes the rest on. */
async function listing(pages: object[][], moto: string) {
  const server = createServer(async (request, response) => {
    const [body, target] = [await text(request), String(request.headers['x-amz-target'])];
    if (target === 'AWSGlue.ListSchemas') {
      const page = Number(JSON.parse(body).NextToken ?? 0);
      const NextToken = page + 1 < pages.length ? String(page + 1) : undefined;
      return response.end(JSON.stringify({ Schemas: pages[page], NextToken }));
    }
    const { authorization = '', 'content-type': type = '' } = request.headers;
    const headers = { authorization, 'content-type': type, 'x-amz-target': target };
    const answer = await fetch(moto, { method: 'POST', headers, body });
    response.writeHead(answer.status).end(await answer.text());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, close: () => server.close().closeAllConnections() };
}

describe('contracts import', () => {
  let target: Installation;
  beforeAll(async () => void (target = await install()));
  afterAll(() => target.destroy());

  async function run(env: Record<string, string>, ...flags: string[]) {
    const all = { ...env, CONTRACTS_URL: target.server.url };
    const { status, stdout } = await runProduct(['import', '--json', ...flags], all);
    return { status, ...JSON.parse(stdout) };
  }

  it('needs exactly one source', async () => {
    for (const flags of [[], ['--from-dump', 'a', '--from-topic', 'b'], ['--from-topic', 'b']]) {
      expect(await run({}, ...flags)).toMatchObject({ status: 2, code: 'wrong-usage' });
    }
  });

  describeNeeding(KAFKA_REQUIREMENTS, "from Confluent's topic", () => {
    let broker: TestBroker;
    beforeAll(async () => void (broker = await startKafka()), KAFKA_START_TIMEOUT_MS);
    afterAll(() => broker.close());

    async function fill(topic: string, entries: [object, object | null][]) {
      const logLevel = kafkajs.logLevel.NOTHING;
      const kafka = new kafkajs.Kafka({ brokers: [broker.address], logLevel });
      const [admin, producer] = [kafka.admin(), kafka.producer()];
      await Promise.all([admin.connect(), producer.connect()]);
      await admin.createTopics({ topics: [{ topic, numPartitions: 1 }], waitForLeaders: false });
      const messages = entries.map(([key, value]) => ({
        key: JSON.stringify(key),
        value: value && JSON.stringify(value),
      }));
      await waitFor(() => producer.send({ topic, messages }), 'the topic');
      await Promise.all([admin.disconnect(), producer.disconnect()]);
    }

    it('keeps ids, references, contexts, deletes and configs', async () => {
      const entry = (subject: string, id: number, schema: string, more = {}): [object, object] => [
        { keytype: 'SCHEMA', subject, version: 1, magic: 1 },
        { subject, version: 1, id, schemaType: 'PROTOBUF', schema, deleted: false, ...more },
      ];
      const references = [{ name: 'shop/money.proto', subject: 'money', version: 1 }];
      await fill('_schemas', [
        [{ keytype: 'NOOP', magic: 0 }, null],
        entry('erased', 5, PING.replace('Ping', 'Erased')),
        entry('money', 11, MONEY),
        entry('a-orders', 12, ORDER, { references }),
        entry(':.eu:clicks', 11, CLICK, { schemaType: undefined }),
        entry('gone', 13, PING),
        [{ keytype: 'DELETE_SUBJECT', subject: 'gone', magic: 0 }, { version: 1 }],
        [entry('erased', 5, '')[0], null],
        [{ keytype: 'CONFIG', subject: null, magic: 0 }, { compatibilityLevel: 'FULL' }],
      ]);
      const report = await run(broker.env, '--from-topic', '_schemas');
      expect(report.detail).toBeUndefined();
      expect(report).toMatchObject({ status: 0, versions: { added: 4 }, warnings: [] });

      const { api } = target;
      expect(await ok(api.get('/schemas/ids/12'))).toMatchObject({ references });
      expect((await ok(api.get('/contexts/eu/schemas/ids/11'))).schema).toBe(CLICK);
      expect((await ok(api.get('/schemas/ids/13'))).schema).toContain('Ping');
      expect((await api.get('/subjects/gone/versions')).status).toBe(404);
      expect((await api.get('/schemas/ids/5')).status).toBe(404);
      expect(await ok(api.get('/config'))).toMatchObject({ compatibilityLevel: 'FULL' });
    });

    it('names a topic that is not there', async () => {
      expect(await run(broker.env, '--from-topic', 'schemas')).toMatchObject({
        status: 3,
        detail: expect.stringContaining('no such topic'),
      });
    });
  });

  describeNeeding(NEEDS.python, 'from AWS Glue', () => {
    const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
    let moto: ChildProcess;
    let glue: GlueClient;
    let env: Record<string, string>;

    beforeAll(async () => {
      const [port, region] = [await freePort(), 'eu-west-1'];
      const endpoint = `http://127.0.0.1:${port}`;
      env = {
        AWS_ENDPOINT_URL: endpoint,
        AWS_REGION: region,
        AWS_ACCESS_KEY_ID: credentials.accessKeyId,
        AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
        AWS_EC2_METADATA_DISABLED: 'true',
      };
      moto = spawnTethered(['python3', '-m', 'moto.server', '-H', '127.0.0.1', '-p', `${port}`], {
        env: { ...env, PATH: process.env.PATH, PYTHONPATH: await pythonPackages('moto') },
        signal: 'KILL',
        output: 'pipe',
      });
      for (const stream of [moto.stdout, moto.stderr]) stream?.resume();
      glue = new GlueClient({ endpoint, region, credentials, defaultsMode: 'legacy' });
      await waitFor(() => glue.send(new CreateRegistryCommand({ RegistryName: 'shop' })), 'moto');
    }, INSTALL_TIMEOUT_MS);
    afterAll(async () => {
      glue.destroy();
      await endProcess(moto, 'SIGKILL');
    });

    it('keeps versions and levels, gives new ids, and catches up', async () => {
      const schema = { RegistryId: { RegistryName: 'shop' }, SchemaName: 'views' };
      const view = CLICK.replace('Click', 'View');
      await glue.send(
        new CreateSchemaCommand({
          ...schema,
          DataFormat: 'AVRO',
          Compatibility: 'BACKWARD_ALL',
          SchemaDefinition: view,
        }),
      );
      const suffix = ['--subject-suffix', '-value'];
      expect(await run(env, '--from-glue', 'shop/views', ...suffix)).toMatchObject({
        status: 0,
        versions: { added: 1 },
        warnings: [{ detail: expect.stringContaining("Glue's own header") }],
      });

      const wider = view.replace('"string"', '["string","null"]');
      const SchemaId = { RegistryName: 'shop', SchemaName: 'views' };
      await glue.send(new RegisterSchemaVersionCommand({ SchemaId, SchemaDefinition: wider }));
      const lister = await listing([[], [{ SchemaName: 'views' }]], env.AWS_ENDPOINT_URL);
      const whole = run({ ...env, AWS_ENDPOINT_URL: lister.url }, '--from-glue', 'shop', ...suffix);
      expect((await whole.finally(lister.close)).versions).toMatchObject({
        added: 1,
        unchanged: 1,
      });
      const [first, second] = [
        await ok(target.api.get('/subjects/views-value/versions/1')),
        await ok(target.api.get('/subjects/views-value/versions/2')),
      ];
      expect([first.schema, second.schema, second.id]).toEqual([view, wider, first.id + 1]);
      expect(await ok(target.api.get('/config/views-value'))).toMatchObject({
        compatibilityLevel: 'BACKWARD_TRANSITIVE',
      });
    });

    it('names a registry that is not there', async () => {
      expect(await run(env, '--from-glue', 'nowhere')).toMatchObject({
        status: 1,
        detail: expect.stringContaining('The Glue registry nowhere could not be read'),
      });
    });
  });
});
