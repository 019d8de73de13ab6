import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ContractsClient } from '#libs/client';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';
import { Workspace, type Files } from '../support/workspace.js';

let server: Product;
let user: Workspace;
let client: ContractsClient;

beforeAll(async () => {
  server = await startProduct('serve');
  user = new Workspace({ CONTRACTS_URL: server.url });
  client = new ContractsClient({ url: server.url });
});

afterAll(async () => {
  user.remove();
  await server.stop();
});

const money = (...more: string[]) =>
  proto(['int64 units = 1', ...more], { package: 'acme', message: 'Money' });
const using = (message: string, ...more: string[]) =>
  proto(['Money total = 1', ...more], { package: 'acme', message, imports: ['money.proto'] });

/** Each test keeps to a folder, and to a context of the same name. */
function tree(name: string, files: Files): void {
  user.write(name, { 'contracts.yaml': `context: ${name}`, ...files });
}

async function publish(context: string, subject: string, schema: string, more = {}) {
  const { proposal } = await client.submit({ subject: `:.${context}:${subject}`, schema, ...more });
  await client.approve(proposal.id);
}

describe('push', () => {
  it('submits a changed file with its importers, and leaves the others out', async () => {
    const other = proto([], { package: 'other' });
    tree('pins', { 'money.proto': money(), 'a.proto': using('A'), 'other.proto': other });
    expect(await user.ok('push pins --dry-run')).toMatch(/money\.proto +new[^]*a\.proto +new/);
    expect(await client.search({ context: 'pins' }).all()).toEqual([]);
    await client.approve((await user.json('push pins')).id);

    tree('pins', { 'money.proto': money('int32 nanos = 2') });
    const { id, changes, unchanged } = await user.json('push pins');
    expect(changes.map(({ subject }) => subject).sort()).toEqual([
      ':.pins:a.proto',
      ':.pins:money.proto',
    ]);
    expect(unchanged).toMatchObject([{ subject: ':.pins:other.proto' }]);
    await client.approve(id);
    expect((await client.get(':.pins:a.proto')).references).toMatchObject([{ version: 2 }]);
  });

  it('names a cycle and a missing import at their lines, and stores nothing', async () => {
    const importing = (name: string) => proto([], { imports: [name] });
    tree('bad', {
      'a.proto': importing('b.proto'),
      'b.proto': importing('a.proto'),
      'c.proto': importing('gone.proto'),
      'money.proto': money(),
    });
    for (const command of ['push', 'check']) {
      const { status, stderr } = await user.run(`${command} bad`);
      expect(status).toBe(1);
      expect(stderr).toMatch(/^bad\/b\.proto:2:16: error: .* a\.proto -> b\.proto -> a\.proto/m);
      expect(stderr).toMatch(/^bad\/c\.proto:2:16: error: The import "gone\.proto" was not found/m);
    }
    expect(await client.search({ context: 'bad' }).all()).toEqual([]);
  });

  it('replaces its own earlier proposal when asked, and only once that is outdated', async () => {
    const { proposal: unrelated } = await client.submit({ subject: 'unrelated', schema: money() });
    tree('again', { 'money.proto': money(), 'a.proto': using('A') });
    const { id } = await user.json('push again');
    expect(await user.json('push again --replace')).toMatchObject({ id: null, replaced: [] });

    tree('again', { 'a.proto': using('A', 'string id = 2') });
    const refused = await user.run('push again');
    expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('add --replace')]);
    const second = await user.json('push again --replace');
    expect([second.replaced, second.changes.length]).toEqual([[id], 2]);
    expect(await client.proposal(id)).toMatchObject({ state: 'withdrawn' });
    expect(await client.proposal(unrelated.id)).toMatchObject({ state: 'open' });
  });

  it('takes Avro and JSON Schema files that refer to each other, and gives them back', async () => {
    const record = (name: string, type: string) =>
      JSON.stringify({ type: 'record', name, namespace: 'acme', fields: [{ name: 'f', type }] });
    const files = {
      'avro/money.avsc': record('Money', 'long'),
      'avro/order.avsc': record('Order', 'Money'),
      'json/common/id.json': '{"type": "string"}',
      'json/orders/order.json':
        '{"type": "object", "properties": {"id": {"$ref": "../common/id.json"}}}',
    };
    tree('mixed', { ...files, 'package.json': '{"type": "module"}' });
    await client.approve((await user.json('push mixed')).id);
    await user.ok('pull mixed-out avro/order.avsc json/orders/order.json --context mixed');
    expect(user.read('mixed-out')).toEqual({ ...files, 'contracts.lock': expect.any(String) });
  });
});

it('builds a tree laid out by version, with findings in the files that were written', async () => {
  const entity = 'syntax = "proto3";\nmessage Entity {}\n';
  const data = (type: string) =>
    `syntax = "proto3";\nimport "entity.proto"; message Data { ${type} e = 1; }\n`;
  const versions = {
    v1: { data: 'v1/data.proto' },
    v2: { data: 'v2/data.proto', entity: '../common/v1/entity.proto' },
  };
  tree('topics', {
    'topic1/versions.json': JSON.stringify(versions),
    'topic1/v1/data.proto': 'syntax = "proto3";\nmessage Data {}\n',
    'topic1/v2/data.proto': data('Entiti'),
    'common/v1/entity.proto': entity,
  });
  expect((await user.run('push topics')).stderr).toContain(
    'topics/topic1/v2/data.proto:2:39: error',
  );

  tree('topics', { 'topic1/v2/data.proto': data('Entity') });
  await client.approve((await user.json('push topics')).id);
  await user.ok('build topics');
  expect(user.protoc('build').toString()).toContain('.topic1.v2.Entity');
  expect(await client.schema(':.topics:topic1.data.v2')).toBe(
    user.read('build')['topic1/v2/data.proto'],
  );
});

describe('pull', () => {
  it('reproduces its lock after the registry has moved on, and refuses other content', async () => {
    const dated = proto(['google.type.Date day = 1'], { imports: ['google/type/date.proto'] });
    await publish('lock', 'money.proto', money());
    await publish('lock', 'orders-value', using('Order'), { path: 'orders.proto' });
    await publish('lock', 'dated', dated);
    await user.ok('pull lock --context lock');
    const first = user.read('lock');
    expect(user.protoc('lock').toString()).toContain('google/type/date.proto');

    await publish('lock', 'money.proto', money('int32 nanos = 2'));
    user.write('lock-2', { 'contracts.lock': first['contracts.lock'] });
    await user.ok('pull lock-2 --locked');
    expect(user.read('lock-2')).toEqual(first);

    user.write('lock-3', {
      'contracts.lock': first['contracts.lock'].replace(
        '"version": 1,\n      "id"',
        '"version": 1,\n      "was"',
      ),
    });
    const { status, stderr } = await user.run('pull lock-3 --locked');
    expect([status, stderr]).toEqual([1, expect.stringContaining('has another id or text')]);
    expect(Object.keys(user.read('lock-3'))).toEqual(['contracts.lock']);
  });

  it('takes the highest pinned version while all compile, and otherwise names the conflict', async () => {
    await publish('pin', 'money.proto', money());
    await publish('pin', 'a.proto', using('A'));
    await publish('pin', 'money.proto', money('int32 nanos = 2'));
    await publish('pin', 'b.proto', using('B'));
    await user.ok('pull pin a.proto b.proto --context pin');
    const before = user.read('pin');
    expect(before['money.proto']).toContain('nanos');

    await client.setPolicy(':.pin:', { compatibility: 'NONE', review: 'none' });
    for (const [name, text] of Object.entries({ 'money.proto': money(), 'b.proto': using('B') })) {
      await client.submit({ subject: `:.pin:${name}`, schema: text.replace('Money', 'Cash') });
    }
    const { status, stderr } = await user.run('pull pin a.proto b.proto --context pin');
    expect(status).toBe(1);
    expect(stderr.replaceAll(':.pin:', '')).toContain(
      'a.proto@1 imports money.proto@1, but b.proto@2 imports money.proto@3',
    );
    expect(user.read('pin')).toEqual(before);
  });

  it('keeps odd subjects inside the folder, and says what cannot compile together', async () => {
    for (const subject of ['../escape', 'Twin', 'twin']) await publish('odd', subject, money());
    const { status, stderr } = await user.run('pull odd/inner --context odd');
    expect(status).toBe(0);
    expect(stderr).toMatch(/is no safe file name[^]*clashes with[^]*do not compile in one run/);
    expect(fs.readdirSync(user.at('odd'))).toEqual(['inner']);
    expect(Object.keys(user.read('odd/inner'))).toHaveLength(4);
  });
});
