import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import descriptor from 'protobufjs/ext/descriptor.js';
import { http, type Http } from '../support/http.js';
import { OpenApi } from '../support/openapi.js';
import { createTestDatabase, type TestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';

const ID = 'string id = 1';

let database: TestDatabase;
let product: Product;
let server: Http;
let openApi: OpenApi;

beforeAll(async () => {
  database = await createTestDatabase();
  product = await startProduct('serve', database.env);
  server = http(product.url);
  openApi = await OpenApi.of(server);
});

afterAll(async () => {
  await product.stop();
  await database.drop();
});

/** Every answer in this file is also held against the OpenAPI document. */
async function call(request: string, body?: unknown, headers = {}) {
  const [method = '', path = ''] = request.split(' ');
  const answer = await server.send(method, path, body, headers);
  expect(openApi.faultsOf(method, path, answer)).toEqual([]);
  return answer;
}

async function publish(subject: string, schema: string, more = {}) {
  const { body } = await call('POST /contracts', { subject, schema, ...more });
  expect((await call(`POST /proposals/${body.proposal.id}/approve`)).body.state).toBe('merged');
}

describe('submitting', () => {
  it('answers 201, then 200 for the same, and serves it only by preview', async () => {
    const submission = { subject: 'a/b c', schema: proto([ID]), schemaType: 'protobuf' };
    const created = await call('POST /contracts', submission);
    expect(created).toMatchObject({
      status: 201,
      body: { version: 1, id: null, state: 'pending' },
    });
    expect((await call('POST /contracts', submission)).status).toBe(200);
    expect((await call(`GET ${created.headers.get('location')}`)).body.schema).toBe(
      submission.schema,
    );

    for (const read of [
      'latest',
      'latest/schema',
      'versions',
      'versions/1',
      'versions/1/descriptor',
    ]) {
      expect(await call(`GET /contracts/a%2Fb%20c/${read}`)).toMatchObject({
        status: 404,
        body: { code: 'version-not-published', state: 'pending', proposal: { state: 'open' } },
      });
    }
  });

  it('says where a semicolon is missing', async () => {
    const schema = proto([ID, 'bool a = 2']).replace('= 1;', '= 1');
    const { status, body } = await call('POST /contracts', { subject: 'slip', schema });
    expect([status, body.code]).toEqual([422, 'invalid-schema']);
    expect(body.findings[0].fix).toBe('Add ";" at line 4, column 16.');
  });

  it('refuses an empty upload', async () => {
    expect(await call('POST /contracts/nothing/versions')).toMatchObject({
      status: 422,
      body: { detail: expect.stringContaining('The schema is empty') },
    });
  });

  const saved = `// Café.\n${proto([ID])}`;
  it.each([
    ['a BOM', Buffer.from(`\ufeff${saved}`)],
    ['UTF-16', Buffer.from(`\ufeff${saved}`, 'utf16le')],
    ['Windows-1252', Buffer.from(saved, 'latin1')],
  ])('takes a file saved with %s as the body', async (_, bytes) => {
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    const { body } = await call('POST /contracts/saved/versions?path=user.proto', bytes, form);
    expect(body).toMatchObject({ version: 1, path: 'user.proto', schema: saved });
  });

  it('takes JSON in UTF-16, under any content type, and on the route for files', async () => {
    const json = JSON.stringify({ subject: 'shell', schema: saved });
    expect((await call('POST /contracts', Buffer.from(`\ufeff${json}`, 'utf16le'))).status).toBe(
      201,
    );
    expect((await call('POST /contracts/shell/versions', { schema: saved })).status).toBe(200);
  });

  it.each([
    [{ schema: 'x' }, 'subject is missing'],
    [{ subject: '', schema: 'x' }, 'subject is empty'],
    [{ subject: 'a\nb', schema: 'x' }, 'control character'],
    [{ subject: 'a'.repeat(256), schema: 'x' }, '255 characters'],
    [{ subject: 'a', schema: 'x', state: 'published' }, 'state is not a known field'],
    [{ subject: 'a', schema: 'x', schemaType: 'XML' }, 'one of PROTOBUF, AVRO, JSON'],
    [
      { subject: 'a', schema: 'x', references: [{ name: 'n', subject: 's', version: 0 }] },
      'references.0.version',
    ],
    [{ subject: 'a', schema: 'x', description: '\0' }, 'without NUL'],
    ['syntax = "proto3";', 'POST /contracts/{subject}/versions'],
  ])('refuses %j with the cause', async (body, cause) => {
    expect(await call('POST /contracts', body)).toMatchObject({
      status: 400,
      body: { detail: expect.stringContaining(cause) },
    });
  });

  it('refuses a file over the limit, by name', async () => {
    expect(await call('POST /contracts/big/versions', ' '.repeat(5 * 2 ** 20 + 1))).toMatchObject({
      status: 413,
      body: { code: 'too-large', detail: expect.stringContaining('5 MiB') },
    });
  });

  it('checks and compares without storing', async () => {
    await publish('checked', proto([ID]));
    const check = async (schema: string) =>
      (await call('POST /contracts/check', { subject: 'checked', schema })).body;
    expect(await check(proto([ID, 'bool a = 2']))).toMatchObject({
      ok: true,
      version: 2,
      semver: '1.0.1',
    });
    expect(await check(proto([]))).toMatchObject({ ok: false, semver: '2.0.0' });
    expect(await check('{')).toMatchObject({ ok: false, version: null });
    expect((await call('GET /contracts/checked/history')).body).toHaveLength(1);
    const many = await call('POST /contracts/fetch', { contracts: [{ subject: 'checked' }] });
    expect(many.body).toMatchObject([{ version: 1 }]);

    const { body } = await call('POST /contracts/compare', {
      before: proto([ID]),
      after: proto(['string key = 1']),
    });
    expect(body).toMatchObject({ breaks: { wire: false, json: true }, change: 'revision' });
  });
});

describe('reading', () => {
  const second = proto([ID, 'google.type.Money price = 2'], {
    imports: ['google/type/money.proto'],
  });

  beforeAll(async () => {
    await publish('read', proto([ID]));
    await publish('read', second);
    await publish('read', proto(['double id = 1']), { breakingReason: 'A new start.' });
  });

  it('finds a version by number, label or line', async () => {
    const paths = [
      'latest',
      'latest?semver=1',
      'versions/1.x',
      'versions/1.0.0',
      'versions/latest',
    ];
    const found = await Promise.all(paths.map((path) => call(`GET /contracts/read/${path}`)));
    expect(found.map(({ body }) => body.version)).toEqual([3, 2, 2, 1, 3]);
    expect((await call('GET /contracts/read/versions/two')).body.code).toBe('invalid-version');
  });

  it('gives the file, the descriptors, the outline and a diff', async () => {
    expect((await call('GET /contracts/read/versions/2/schema')).text).toBe(second);
    expect((await call('GET /contracts/read/latest/schema?semver=1')).text).toBe(second);
    expect((await call('GET /contracts/read/latest/descriptor')).status).toBe(200);
    expect((await call('GET /contracts/read/versions/2/descriptor')).status).toBe(200);
    const bytes = await (
      await fetch(`${product.url}/contracts/read/versions/2/descriptor`)
    ).bytes();
    expect(descriptor.FileDescriptorSet.decode(bytes)).toMatchObject({
      file: [{ name: 'google/type/money.proto' }, { name: 'read' }],
    });
    expect((await call('GET /contracts/read/versions/1/outline')).body.definitions[0].name).toBe(
      'GetUser',
    );
    expect((await call('GET /contracts/read/diff?from=1&to=2')).body).toMatchObject({
      change: 'addition',
      diff: expect.stringContaining('+  google.type.Money price = 2;'),
    });
  });

  it('answers 304 until the contract changes, and marks a deprecated one', async () => {
    const etag = (await call('GET /contracts/read/latest')).headers.get('etag');
    const again = () => call('GET /contracts/read/latest', undefined, { 'if-none-match': etag });
    expect((await again()).status).toBe(304);
    await call('POST /contracts/read/versions/3/deprecate', { reason: 'Old.', successor: 'a/b' });
    const { headers } = await again();
    expect(headers.get('deprecation')).toMatch(/^@\d+$/);
    expect(headers.get('link')).toBe('</contracts/a%2Fb/latest>; rel="successor-version"');
    await call('POST /contracts/read/versions/3/undeprecate');
    expect((await again()).status).toBe(304);
  });

  it('answers 403 for a disabled version', async () => {
    await call('POST /contracts/read/versions/1/disable');
    expect((await call('GET /contracts/read/versions/1/schema')).status).toBe(403);
    await call('POST /contracts/read/versions/1/enable');
    expect((await call('GET /contracts/read/versions/1/schema')).status).toBe(200);
  });

  it.each([
    '/contracts/subjects',
    '/contracts/read/versions',
    '/contracts/read/history',
    '/contracts',
    '/proposals',
  ])('pages %s by its Link header', async (list) => {
    const items = [];
    for (let next: string | undefined = `${list}?limit=1`; next !== undefined;) {
      const { body, headers } = await call(`GET ${next}`);
      expect(body).toHaveLength(1);
      items.push(JSON.stringify(body[0].id ?? body[0].subject ?? body[0]));
      next = /^<(.+)>; rel="next"$/.exec(headers.get('link') ?? '')?.[1];
    }
    expect(new Set(items).size).toBeGreaterThan(1);
    expect(items).toHaveLength((await call(`GET ${list}`)).body.length);
  });

  it('searches subjects and field names, with wildcards taken as text', async () => {
    await publish(':.shop:Örder', proto(['int32 item_count = 1']));
    const search = async (query: string) => (await call(`GET /contracts?${query}`)).body;
    expect(await search('q=ITEM_c')).toMatchObject([
      { subject: ':.shop:Örder', context: '.shop', matches: ['users.GetUser.item_count'] },
    ]);
    expect(await search('q=%C3%B6rd&context=shop')).toHaveLength(1);
    expect(await search('q=%25')).toEqual([]);
  });
});

describe('proposals', () => {
  const contracts = [
    {
      subject: 'top',
      schema: proto(['users.GetUser u = 1'], { package: 'top', imports: ['base'] }),
    },
    { subject: 'base', schema: proto([ID]) },
  ];

  it('take several files, and can be read, rejected and withdrawn', async () => {
    expect((await call('POST /proposals/check', { contracts })).body.ok).toBe(true);
    const first = await call('POST /proposals', { contracts, description: 'Why.' });
    expect(first).toMatchObject({
      status: 201,
      body: { title: 'Add 2 contracts', description: 'Why.' },
    });
    expect(await call('POST /proposals', { contracts })).toMatchObject({
      status: 200,
      body: { id: null },
    });
    const path = `/proposals/${first.body.id}`;
    expect((await call(`GET ${path}/details`)).body.actions).toEqual([
      'approve',
      'reject',
      'withdraw',
    ]);
    expect((await call('GET /contracts/base/versions/1/importers')).body).toHaveLength(1);
    expect((await call(`POST ${path}/reject`)).body.state).toBe('rejected');
    expect((await call(`POST ${path}/approve`)).body.code).toBe('wrong-state');

    const { id } = (await call('POST /proposals', { contracts })).body;
    expect((await call(`DELETE /proposals/${id}`)).body.state).toBe('withdrawn');
    expect((await call(`GET /proposals/${id}`)).body.state).toBe('withdrawn');
    expect((await call('GET /proposals?state=withdrawn&subject=top')).body).toMatchObject([{ id }]);
    expect((await call('GET /proposals/nothing')).status).toBe(404);
  });

  it('answer 202 for a deletion or an undeletion, and 200 for a withdrawal', async () => {
    await publish('gone', proto([ID]));
    await call('POST /contracts', { subject: 'gone', schema: proto([ID, 'bool a = 2']) });
    expect(await call('DELETE /contracts/gone/versions/2')).toMatchObject({
      status: 200,
      body: { state: 'withdrawn' },
    });
    const { status, body } = await call('DELETE /contracts/gone');
    expect(status).toBe(202);
    await call(`POST /proposals/${body.id}/approve`);
    expect((await call('GET /contracts/gone/latest')).status).toBe(404);
    const whole = await call('POST /contracts/gone/undelete');
    expect(whole).toMatchObject({ status: 202, body: { changes: [{ version: 1 }] } });
    await call(`DELETE /proposals/${whole.body.id}`);
    expect((await call('POST /contracts/gone/versions/1/undelete')).status).toBe(202);
  });
});

describe('a retired subject', () => {
  it('is marked on reads of both APIs, until a new version brings it back', async () => {
    const subject = ':.retiring:old';
    const reads = [
      ...['latest', 'versions/1/schema'].map((rest) => `GET /contracts/${subject}/${rest}`),
      ...['latest', '1/schema'].map((rest) => `GET /subjects/${subject}/versions/${rest}`),
    ];
    const marks = () =>
      Promise.all(reads.map(async (read) => (await call(read)).headers.get('deprecation')));
    await publish(subject, proto([ID]));
    expect((await call('POST /proposals', { retire: [] })).status).toBe(400);
    expect((await call('POST /proposals/check', { retire: [subject] })).body).toMatchObject({
      ok: false,
      contracts: [{ action: 'retire', subject }],
    });
    const proposed = await call('POST /proposals', { retire: [subject], breakingReason: 'Ended.' });
    expect(proposed).toMatchObject({ status: 201, body: { changes: [{ action: 'retire' }] } });
    expect(await marks()).toEqual(reads.map(() => null));

    await call(`GET /proposals/${proposed.body.id}/details`);
    await call(`POST /proposals/${proposed.body.id}/approve`);
    const { retiredAt } = (await call(`GET /contracts/${subject}/latest`)).body;
    expect(await marks()).toEqual(reads.map(() => `@${Math.floor(Date.parse(retiredAt) / 1000)}`));

    await publish(subject, proto([ID, 'bool back = 2']));
    expect(await marks()).toEqual(reads.map(() => null));
  });
});

describe('policy', () => {
  it.each(['/policy/:.own:', '/policy'])('is set, read back and cleared at %s', async (path) => {
    const set = await call(`PUT ${path}`, { compatibility: 'full', enforce: 'wire, json' });
    expect(set.body.own).toEqual({ compatibility: 'FULL', enforce: ['wire', 'json'] });
    expect((await call(`PUT ${path}`, (await call(`GET ${path}`)).body)).status).toBe(200);
    expect((await call('GET /policy/:.own:x')).body.compatibility).toBe('FULL');
    expect((await call(`DELETE ${path}`)).body.compatibility).toBe('BACKWARD');
    expect((await call(`PUT ${path}`, { enforce: ['all'] })).status).toBe(400);
  });
});

describe("a context's content rules", () => {
  const outlineSchema = { properties: { constructor: { const: null } } };
  const rules = { forbiddenTypes: [{ type: 'float', message: 'Use cents.' }], outlineSchema };

  it('are tried on the published contracts without being set', async () => {
    await publish(':.tried:price', proto(['float amount = 1']));
    expect(
      (await call('POST /policy/:.tried:/check', { rules: { forbiddenTypes: ['float'] } })).body,
    ).toMatchObject({
      ok: false,
      checked: 1,
      contracts: [{ subject: ':.tried:price', version: 1 }],
    });
    expect((await call('GET /policy/:.tried:')).body.own).toEqual({});
    expect((await call('POST /policy/check')).body).toMatchObject({ ok: true, contracts: [] });
  });

  it('are read back as they were sent, with its description', async () => {
    const sent = { rules, description: 'Prices.' };
    expect((await call('PUT /policy/:.tried:', sent)).body.own).toEqual(sent);
    expect((await call('PUT /policy/:.tried:', { description: '' })).body.own).toEqual({ rules });
    expect((await call('PUT /policy/:.tried:', { rules: { forbiddenText: 7 } })).status).toBe(400);
  });
});

it('knows no users and no mirrored versions of a contract that nobody has read', async () => {
  await publish('unread', proto([ID], { package: 'unread' }));
  expect((await call('GET /contracts/unread/usage')).body).toEqual([]);
  expect((await call('GET /contracts/unread/mirror')).body).toEqual([]);
});

it('has had a documented success from every route of these resources', () => {
  const idle = openApi.operations
    .filter(({ template }) => /^\/(contracts|proposals|policy)/.test(template))
    .filter((operation) => !openApi.exercised.has(operation));
  expect(idle.map(({ method, template }) => `${method} ${template}`)).toEqual([]);
});

it('serves Swagger UI', async () => {
  expect((await server.get('/docs')).text).toContain('swagger-ui');
  expect((await server.get('/docs/swagger-ui-bundle.js')).status).toBe(200);
});
