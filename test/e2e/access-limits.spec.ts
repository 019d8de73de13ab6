import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { sign } from '@octokit/webhooks-methods';
import { basic, bearer, rawRequest, withKey } from '../support/access/callers.js';
import { http, type Http } from '../support/http.js';
import { freePort } from '../support/ports.js';
import { createTestDatabase } from '../support/postgres.js';
import { runProduct, startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';
import { waitFor } from '../support/wait.js';

const FILE = proto(['string id = 1']);
const CONFLUENT_FILE = { schemaType: 'PROTOBUF', schema: FILE };
const LIMITS = { CONTRACTS_WRITES_PER_MINUTE: '1', CONTRACTS_MAX_OPEN_PROPOSALS: '1' };
const ELSEWHERE = 'https://elsewhere.example';

let product: Product;

const statusOf = async (path: string, headers: Record<string, string>, body?: string) =>
  (await rawRequest(product.url + path, { method: body ? 'POST' : 'GET', headers }, body)).status;

describe('a server without authentication', () => {
  beforeAll(async () => {
    const env = { ...(await createTestDatabase()).env, CONTRACTS_ALLOWED_HOSTS: 'registry.test' };
    product = await startProduct('serve', { ...env, ...LIMITS });
  });
  afterAll(() => product.stop());

  it('does not start beyond loopback', async () => {
    const { status, stderr } = await runProduct(['serve'], { RESTAPI_HOST: '0.0.0.0' });
    expect([status, stderr]).toEqual([2, expect.stringContaining('CONTRACTS_AUTH=none')]);
  });

  it.each<Record<string, string>>([
    { origin: ELSEWHERE },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { origin: ELSEWHERE, ...bearer('any') },
    { 'sec-fetch-site': 'same-site' },
    { host: 'rebound.example', origin: 'http://rebound.example', 'sec-fetch-site': 'same-origin' },
  ])('refuses a write with %j', async (headers) => {
    expect(await statusOf('/contracts/driven/versions', headers, FILE)).toBe(403);
    expect(await statusOf('/contracts/driven/history', {})).toBe(404);
  });

  it('takes writes from clients and its own pages, without limits', async () => {
    const senders = [{}, { origin: product.url }, basic('any', 'thing')];
    for (const [index, headers] of senders.entries())
      expect(await statusOf(`/contracts/own${index}/versions`, headers, FILE)).toBe(201);
  });

  it.each([
    ['localhost:9', '/contracts/subjects', 200],
    ['[::1]:9', '/contracts/subjects', 200],
    ['Registry.test:9', '/contracts/subjects', 200],
    ['localhost.rebound.example', '/contracts/subjects', 403],
    ['127.0.0.1.rebound.example', '/session', 403],
    ['rebound.example', '/docs', 403],
    ['probe.example', '/health/ready', 200],
  ])('answers the Host %s at %s with %i', async (host, path, status) => {
    expect(await statusOf(path, { host })).toBe(status);
  });

  it('says so, and issues no keys', async () => {
    const api = http(product.url);
    const { body, headers } = await api.get('/session');
    expect(body).toMatchObject({ authentication: false, signedIn: false, review: 'local' });
    expect(headers.get('x-content-type-options')).toBe('nosniff');
    expect(headers.get('x-frame-options')).toBe('DENY');
    expect((await api.post('/admin/keys', { name: 'planted', role: 'admin' })).status).toBe(409);
  });
});

describe("a reader's port without authentication", () => {
  it('keeps the Host rule, but not for a webhook through a tunnel', async () => {
    const nowhere = `127.0.0.1:${await freePort()}`;
    product = await startProduct('reader', {
      ...(await createTestDatabase()).env,
      KAFKA_BOOTSTRAP_SERVERS: nowhere,
      GITHUB_API_URL: `http://${nowhere}`,
      GITHUB_OWNER: 'acme',
      GITHUB_REPO: 'contracts',
      GITHUB_TOKEN: 'token',
      GITHUB_WEBHOOK_SECRET: 'secret',
    });
    const headers = { host: 'tunnel.example', 'x-hub-signature-256': await sign('secret', '{}') };
    expect(await statusOf('/webhooks/github', headers, '{}')).toBe(202);
    expect(await statusOf('/metrics', headers)).toBe(403);
    await product.kill();
  });
});

describe('a server with limits and anonymous reading', () => {
  const SHORT_TOKEN = 'short';
  let admin: Http;
  let anonymous: Http;

  beforeAll(async () => {
    product = await startProduct('serve', {
      ...(await createTestDatabase()).env,
      CONTRACTS_ADMIN_TOKEN: SHORT_TOKEN,
      CONTRACTS_ANONYMOUS_READ: 'true',
      CONTRACTS_PROXY_HOPS: '1',
      CONTRACTS_WRITES_PER_MINUTE: '4',
      CONTRACTS_MAX_OPEN_PROPOSALS: '1',
      CONTRACTS_FAILED_SIGN_INS_PER_MINUTE: '2',
    });
    admin = http(product.url, bearer(SHORT_TOKEN));
    anonymous = http(product.url);
    await admin.put('/policy/:.free:', { review: 'none' });
  });
  afterAll(() => product.stop());

  it('lets anyone read, but not write or show wrong credentials', async () => {
    expect((await anonymous.get('/contracts/subjects')).status).toBe(200);
    expect((await anonymous.get('/contracts/subjects', bearer('wrong'))).status).toBe(401);
    expect((await anonymous.post('/contracts/a/versions', FILE)).status).toBe(401);
  });

  it('offers Basic to clients, and never to browsers', async () => {
    const challenge = async (agent: string) =>
      (await anonymous.get('/audit', { 'user-agent': agent })).headers.get('www-authenticate');
    expect(await challenge('Java/21')).toMatch(/^Basic .*, Bearer /);
    expect(await challenge('Mozilla/5.0')).toBe('Bearer realm="Contracts Registry"');
  });

  it("does not let another origin write with a browser's Basic password", async () => {
    const headers = { ...basic('admin', SHORT_TOKEN), origin: ELSEWHERE };
    expect(await statusOf('/contracts/driven/versions', headers, FILE)).toBe(403);
  });

  it('limits changes by caller, and counts nothing that changes nothing', async () => {
    const fleet = await withKey(admin, { name: 'fleet', role: 'writer' });
    const submit = (subject: string) => fleet.post(`/contracts/:.free:${subject}/versions`, FILE);
    expect((await submit('same')).status).toBe(201);
    let stored = 1;
    const refused = await waitFor(async () => {
      const answer = await submit(`new${stored}`);
      if (answer.status === 201) stored += 1;
      return answer.status !== 201 && answer;
    }, 'the limit');
    expect([refused.status, refused.body.code]).toEqual([429, 'rate-limited']);
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);
    expect(stored).toBeGreaterThanOrEqual(4);
    expect((await admin.get('/audit?actor=fleet')).body).toHaveLength(stored);
    expect((await fleet.get(`/contracts/:.free:new${stored}/latest`)).status).toBe(404);

    const register = () => fleet.post('/subjects/:.free:same/versions', CONFLUENT_FILE);
    const check = () => fleet.post('/contracts/check', { subject: 'new', schema: FILE });
    for (const repeat of [() => submit('same'), register, check])
      for (let count = 0; count < 5; count += 1) expect((await repeat()).status).toBe(200);
  });

  it('caps the open proposals of each caller', async () => {
    const team = await withKey(admin, { name: 'team', role: 'writer' });
    const { body } = await team.post('/contracts/first/versions', FILE);
    const refused = await team.post('/contracts/second/versions', FILE);
    expect([refused.status, refused.body.code]).toEqual([429, 'too-many-proposals']);
    await team.delete(`/proposals/${body.proposal.id}`);
    expect((await team.post('/contracts/second/versions', FILE)).status).toBe(201);
  });

  it('stops guesses from an address, but not its keys or other addresses', async () => {
    const { key } = await withKey(admin, { name: 'steady', role: 'reader' });
    const from = (client: string, secret: string) =>
      anonymous.get('/session', { ...bearer(secret), 'x-forwarded-for': `made-up, ${client}` });
    const failUntilLimited = (secret: string) =>
      waitFor(async () => (await from('one', secret)).headers.get('retry-after'), 'the limit');

    await failUntilLimited('crk_revoked');
    expect((await from('one', SHORT_TOKEN)).status).toBe(200);
    await failUntilLimited('guess');
    expect((await from('one', SHORT_TOKEN)).status).toBe(429);
    expect((await from('one', key)).status).toBe(200);
    expect((await from('two', SHORT_TOKEN)).status).toBe(200);
  });
});
