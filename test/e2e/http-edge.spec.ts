import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ContractsClient } from '#libs/client';
import { ADMIN_TOKEN, bearer } from '../support/access/callers.js';
import { http, type Answer, type Http } from '../support/http.js';
import { install, type Installation } from '../support/installation.js';
import { startPrefixProxy, type PrefixProxy } from '../support/prefix-proxy.js';
import { proto } from '../support/protos.js';

const PORTAL = 'https://portal.example.com';
const BASE_PATH = '/tools/registry';
const CONFLUENT_TYPE = 'application/vnd.schemaregistry.v1+json';
const schema = proto(['string id = 1']);

let plain: Installation;
let prefixed: Installation;
let proxy: PrefixProxy;

beforeAll(async () => {
  plain = await install({ CONTRACTS_REVIEW: 'none' });
  prefixed = await install({
    CONTRACTS_REVIEW: 'none',
    CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN,
    RESTAPI_BASE_PATH: `${BASE_PATH}/`,
    CONTRACTS_CORS_ORIGINS: PORTAL,
  });
  proxy = await startPrefixProxy(prefixed.server.url, BASE_PATH);
  for (const subject of ['versions', 'geo/v1/pt.proto', ':.maps:pin']) {
    for (const { api } of [plain, prefixed]) await api.post('/contracts', { subject, schema });
  }
});

afterAll(async () => {
  proxy.close();
  await Promise.all([plain.destroy(), prefixed.destroy()]);
});

const send = (api: Http, request: string, headers = {}) => {
  const [method = '', path = ''] = request.split(' ');
  return api.send(method, path, undefined, headers);
};

describe('a doubled slash', () => {
  it.each([
    '//schemas/ids/1',
    '///subjects',
    '/schemas//ids/1',
    '//contracts/versions/latest',
    '/contexts/.maps//subjects/pin/versions/1',
    '//contexts/.maps/subjects//pin/versions',
  ])('is read as one in %s', async (path) => {
    const single = await plain.api.get(path.replace(/\/+/g, '/'));
    expect(await plain.api.get(path)).toMatchObject({ status: 200, text: single.text });
  });

  it('in the place of a subject does not make the next segment the subject', async () => {
    expect((await plain.api.delete('/subjects//versions')).status).toBe(405);
    expect((await plain.api.get('/subjects/versions/versions')).body).toEqual([1]);
  });

  it('stays in a query', async () => {
    expect((await plain.api.get('//subjects?subjectPrefix=geo//')).body).toEqual([]);
  });
});

describe('a request without a route', () => {
  it.each([
    'GET /subjects/%/versions/1',
    'GET /subjects/%/versions',
    'DELETE /subjects/%',
    'POST /compatibility/subjects/%/versions/latest',
    'PUT /config/%',
    'GET /mode/%',
    'GET /contracts/%/latest/schema',
    'POST /contracts/%/versions',
    'GET /policy/%',
  ])('is told to encode the slashes of the subject in %s', async (request) => {
    const { status, body } = await send(plain.api, request.replace('%', 'geo/v1/pt.proto'));
    expect(status).toBe(404);
    expect(body.message).toContain(request.replace(/^\w+/, '').replace('%', 'geo%2Fv1%2Fpt.proto'));
  });

  it('gets no such advice where it would not help', async () => {
    expect((await plain.api.get('/schemas/ids/1/nothing')).text).not.toContain('%2F');
  });

  it("gets an error that both APIs' clients can read", async () => {
    expect((await plain.api.get('/exporters')).body).toMatchObject({
      code: 'not-found',
      error_code: 404,
      message: expect.stringContaining('no such route'),
    });
    const refused = await http(prefixed.server.url).get('/exporters');
    expect(refused.body).toMatchObject({ code: 'unauthenticated', error_code: 40101 });
  });

  it.each(['accept', 'content-type'])("gets Confluent's own if its %s says so", async (header) => {
    const answer = await plain.api.get('/dek-registry/v1/keks', { [header]: CONFLUENT_TYPE });
    expect(answer.body).toEqual({ error_code: 404, message: 'HTTP 404 Not Found' });
    expect(answer.headers.get('content-type')).toBe(CONFLUENT_TYPE);
  });
});

describe('an unknown query key on a submission', () => {
  const warningsIn = ({ body }: Answer) =>
    body.findings.filter(({ rule }: { rule: string }) => rule === 'UNKNOWN_QUERY_KEY');

  it.each([
    ['pth', 'Did you mean "path"?'],
    ['paht', 'Did you mean "path"?'],
    ['schema_type', 'Did you mean "schemaType"?'],
    ['type', 'Did you mean "schemaType"?'],
    ['references', 'Send "references" in a JSON body.'],
    ['utm_source', expect.stringMatching(/^Leave it out.*supersedes/)],
  ])('is named, without its value: %s', async (key, fix) => {
    const answer = await plain.api.post(`/contracts/upload/versions?${key}=hunter2`, schema);
    expect(answer.body).toMatchObject({ version: 1, path: 'upload' });
    expect(answer.text).not.toContain('hunter2');
    expect(warningsIn(answer)).toMatchObject([
      { severity: 'warning', message: expect.stringContaining(`"${key}"`), fix },
    ]);
  });

  it('is named beside the refusal that it caused, and a known key is not', async () => {
    const avro = '{"type": "record", "name": "A", "fields": []}';
    const refused = await plain.api.post('/contracts/a/versions?schemaTyp=AVRO', Buffer.from(avro));
    expect([refused.status, warningsIn(refused).length]).toEqual([422, 1]);
    const taken = await plain.api.post('/contracts/a/versions?schemaType=AVRO', Buffer.from(avro));
    expect([taken.status, warningsIn(taken).length]).toEqual([201, 0]);
  });

  it.each(['/contracts', '/contracts/check', '/proposals', '/proposals/check'])(
    'is named by POST %s, which reads only its body',
    async (route) => {
      const submission = { subject: 'upload', schema };
      const body = route.startsWith('/proposals') ? { contracts: [submission] } : submission;
      expect(warningsIn(await plain.api.post(`${route}?description=why`, body))).toMatchObject([
        { fix: 'Send "description" in a JSON body.' },
      ]);
    },
  );
});

describe.each(['keeps', 'strips'])('behind a proxy that %s the base path', (kind) => {
  const url = () => (kind === 'keeps' ? prefixed.server.url : proxy.url);
  const api = () => http(url(), bearer(ADMIN_TOKEN));
  const follow = (link: string | null | undefined, from = '/') =>
    http(new URL(String(link), url() + from).href, bearer(ADMIN_TOKEN)).get('');
  const linkOf = ({ headers }: Answer) => /^<(.*)>/.exec(String(headers.get('link')))?.[1];

  it('both APIs answer', async () => {
    expect(url()).toMatch(/\/tools\/registry$/);
    const client = new ContractsClient({ url: url(), token: ADMIN_TOKEN });
    expect((await client.get('geo/v1/pt.proto')).schema).toBe(schema);
    expect(await client.getById(1, { context: 'maps' })).toMatchObject({
      schemaType: 'PROTOBUF',
      versions: [{ subject: ':.maps:pin', version: 1 }],
    });
    await expect(client.getById(99)).rejects.toMatchObject({ status: 404, code: 'not-found' });
    expect((await api().get('//contexts/.maps/subjects')).body).toEqual([':.maps:pin']);
    expect((await api().get('/subjects/none/versions')).body.error_code).toBe(40401);
  });

  it('links and redirects lead somewhere', async () => {
    const created = await api().post('/contracts', { subject: kind, schema });
    expect(created.headers.get('location')).toBe(`${BASE_PATH}/contracts/${kind}/versions/1`);

    const next = linkOf(await api().get('/contracts/subjects?limit=1'));
    expect(next).toMatch(/^\/tools\/registry\/contracts\/subjects\?/);
    expect((await follow(next)).body).toHaveLength(1);

    const reason = { reason: 'Old.', successor: 'versions' };
    await api().post(`/contracts/${kind}/versions/1/deprecate`, reason);
    const successor = linkOf(await api().get(`/contracts/${kind}/latest`));
    expect(successor).toBe(`${BASE_PATH}/contracts/versions/latest`);

    const home = await api().get('/', { accept: 'text/html' });
    expect(home.headers.get('location')).toBe(`${BASE_PATH}/ui`);
  });

  it.each(['/ui/proposals/1', '/docs', '/docs/'])('the files of %s load', async (page) => {
    const files = [...(await api().get(page)).text.matchAll(/(?:src|href)="([^"#]+)"/g)];
    expect(files.length).toBeGreaterThan(2);
    for (const [, file] of files) {
      expect([file, (await follow(file, page)).status]).toEqual([file, 200]);
    }
  });

  it('the OpenAPI document names it', async () => {
    expect((await api().get('/openapi.json')).body.servers).toEqual([{ url: BASE_PATH }]);
  });
});

it('takes the base path only as whole segments, and answers probes without it', async () => {
  const root = http(new URL(prefixed.server.url).origin, bearer(ADMIN_TOKEN));
  expect((await root.get(BASE_PATH)).body).toEqual({});
  expect((await root.get(`${BASE_PATH}subjects`)).status).toBe(404);
  expect((await root.get('/health/ready')).status).toBe(200);
});

describe('a page of another origin', () => {
  const from = (origin: string) => ({ origin, 'sec-fetch-site': 'cross-site' });
  const allowedIn = ({ headers }: Answer) => headers.get('access-control-allow-origin');
  const preflight = (url: string, origin: string) =>
    send(http(url), 'OPTIONS /policy', {
      ...from(origin),
      'access-control-request-method': 'PUT',
      'access-control-request-headers': 'authorization,content-type',
    });

  it('may do nothing by default', async () => {
    expect(allowedIn(await preflight(plain.server.url, PORTAL))).toBeNull();
    expect(allowedIn(await plain.api.get('/subjects', from(PORTAL)))).toBeNull();
    expect((await plain.api.put('/policy', {}, from(PORTAL))).status).toBe(403);
  });

  it('passes its preflight without credentials once it is listed', async () => {
    const { status, headers } = await preflight(prefixed.server.url, PORTAL);
    expect(status).toBe(204);
    expect(Object.fromEntries(headers)).toMatchObject({
      'access-control-allow-origin': PORTAL,
      'access-control-allow-methods': expect.stringContaining('PUT'),
      'access-control-allow-headers': 'authorization,content-type',
    });
    expect(headers.has('access-control-allow-credentials')).toBe(false);
  });

  it('can then read answers, their links, and refusals', async () => {
    const read = await prefixed.api.get('/schemas/ids/1', from(PORTAL));
    expect([read.status, allowedIn(read), read.headers.get('vary')]).toEqual([
      200,
      PORTAL,
      'Origin',
    ]);
    expect(read.headers.get('access-control-expose-headers')).toContain('link');
    const refused = await http(prefixed.server.url).get('/subjects', from(PORTAL));
    expect([refused.status, allowedIn(refused)]).toEqual([401, PORTAL]);
  });

  it('may write with a password only if it is the one that is listed', async () => {
    const api = http(prefixed.server.url, { authorization: `Basic ${btoa(`:${ADMIN_TOKEN}`)}` });
    expect((await api.put('/policy', {}, from(PORTAL))).status).toBe(200);
    const other = await api.put('/policy', {}, from('https://other.example.com'));
    expect([other.status, allowedIn(other)]).toEqual([403, null]);
  });
});
