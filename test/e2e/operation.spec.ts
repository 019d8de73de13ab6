import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ADMIN_TOKEN, bearer, withKey } from '../support/access/callers.js';
import { startGitHub, type GitHub } from '../support/github/index.js';
import { http, type Http } from '../support/http.js';
import { scrape } from '../support/metrics.js';
import { freePort } from '../support/ports.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { BREAKING, V1, V2 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

let github: GitHub;
let env: Record<string, string>;
let server: Product;
let admin: Http;

const logOf = (product: Product, requestId: string) =>
  product
    .output()
    .split('\n')
    .filter((line) => line.startsWith('{') && line.endsWith('}'))
    .map((line) => JSON.parse(line))
    .filter((line) => line.requestId === requestId);

async function publish(subject: string, headers = {}) {
  const { body } = await admin.post('/contracts', { subject, schema: V1 }, headers);
  const proposal = async () => (await admin.get(`/proposals/${body.proposal.id}`)).body;
  const url = await waitFor(async () => (await proposal()).url, 'the pull request');
  github.merge(Number(url.split('/').at(-1)));
  await waitFor(async () => (await proposal()).state === 'merged', 'the publication');
}

beforeAll(async () => {
  github = await startGitHub({ files: { 'contracts/stray_1.proto': V1 } });
  env = {
    ...(await createTestDatabase()).env,
    ...github.env,
    GITHUB_POLL_SECONDS: '0.1',
    CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN,
  };
  server = await startProduct('serve', env);
  admin = http(server.url, bearer(ADMIN_TOKEN));
  await publish('shop.orders', { 'x-request-id': 'from-the-proxy' });
  await publish(':.staff:salaries');
  await admin.post('/contracts', { subject: 'shop.orders', schema: V2 });
});
afterAll(async () => {
  await server.stop();
  await github.stop();
});

describe('/stats', () => {
  it('counts the whole registry for those who may read it all', async () => {
    expect((await admin.get('/stats')).body).toEqual({
      contexts: 2,
      subjects: 2,
      schemas: 2,
      versions: { published: 2, pending: 1, rejected: 0, withdrawn: 0, failed: 0, deleted: 0 },
      proposals: { open: 1, merged: 2, failed: 0, rejected: 0, withdrawn: 0 },
    });
  });

  it.each([
    [{ context: '.staff' }, 1],
    [{ subjects: 'other.*' }, 0],
  ])('counts only what a grant on %j reaches', async (grant, count) => {
    const limited = await withKey(admin, { name: `reader-${count}`, role: 'reader', ...grant });
    expect((await limited.get('/stats')).body).toMatchObject({
      subjects: count,
      versions: { published: count, pending: 0 },
      proposals: { open: 0, merged: count },
    });
  });
});

describe('/metrics', () => {
  it('is for those who may read every subject', async () => {
    const limited = await withKey(admin, { name: 'limited', role: 'admin', subjects: 'shop.*' });
    const scraper = await withKey(admin, { name: 'prometheus', role: 'reader' });
    const answers = [http(server.url), limited, scraper].map((caller) => caller.get('/metrics'));
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([401, 403, 200]);
  });

  it('counts requests by template, and checks by verdict', async () => {
    const before = await scrape(admin);
    await admin.get('/contracts/shop.orders/latest');
    await admin.get('/made/up');
    await admin.post('/contracts', { subject: 'shop.orders', schema: BREAKING });
    await admin.post('/contracts', { subject: 'shop.orders', schema: 'message {' });
    await admin.post('/contracts/check', { subject: 'new', schema: V1 });
    const after = await scrape(admin);
    const latest = 'method="GET",route="/contracts/:subject/latest"';
    for (const name of [
      `contracts_http_requests_total{${latest},status="200"}`,
      `contracts_http_request_duration_seconds_count{${latest}}`,
      `contracts_http_request_duration_seconds_bucket{${latest},le="+Inf"}`,
      'contracts_http_requests_total{method="GET",route="unknown",status="404"}',
      'contracts_checks_total{verdict="passed"}',
      'contracts_checks_total{verdict="incompatible"}',
      'contracts_checks_total{verdict="invalid"}',
    ]) {
      expect([name, after[name] - (before[name] ?? 0)]).toEqual([name, 1]);
    }
  });

  // The reader may still be noting things on the subject's proposals, which empties its cache.
  it('counts a repeated read as a cache hit', async () => {
    const hitsOfARead = async () => {
      const before = (await scrape(admin)).contracts_cache_hits_total;
      await admin.get('/contracts/shop.orders/latest');
      return (await scrape(admin)).contracts_cache_hits_total - before;
    };
    expect(await waitFor(hitsOfARead, 'a cache hit')).toBe(1);
  });

  it('shows the backlog, the quota, drift and the process', async () => {
    await admin.get('/drift');
    const metrics = await scrape(admin);
    expect(metrics).toMatchObject({
      contracts_database_up: 1,
      contracts_open_proposals: 1,
      contracts_drift_files: 1,
      contracts_events_set_aside_total: 0,
    });
    expect(metrics.contracts_oldest_open_proposal_age_seconds).toBeGreaterThan(0);
    expect(metrics.contracts_github_quota_remaining).toBeGreaterThan(0);
    expect(metrics.contracts_ledger_lag_seconds).toBeGreaterThanOrEqual(0);
    expect(metrics.process_resident_memory_bytes).toBeGreaterThan(0);
  });
});

describe('the log', () => {
  it("follows a proposal into the reader under its request's id", async () => {
    const lines = () => logOf(server, 'from-the-proxy');
    await waitFor(() => lines().some(({ state }) => state === 'merged'), "the reader's line");
    expect(lines()).toContainEqual(expect.objectContaining({ path: '/contracts', status: 201 }));
    expect(lines()).toContainEqual(expect.objectContaining({ proposalId: 1, state: 'open' }));
  });

  it('has one line for a write or a failure, and none for a read', async () => {
    const answers = [
      await admin.get('/contracts/shop.orders/latest'),
      await admin.post('/subjects/shop.orders', { schema: V1, schemaType: 'PROTOBUF' }),
      await http(server.url).get('/stats'),
      await admin.get('/contracts/absent/latest', { 'x-request-id': 'not an id' }),
      await admin.put('/policy/other', { compatibility: 'FULL' }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 401, 404, 200]);
    const ids = answers.map(({ headers }) => headers.get('x-request-id') ?? '');
    for (const id of ids) expect(id).toMatch(/^[\da-f-]{36}$/);
    await waitFor(() => logOf(server, ids[4]).length, 'the last line');
    expect(ids.map((id) => logOf(server, id).length)).toEqual([0, 0, 1, 1, 1]);
    expect(logOf(server, ids[3])).toMatchObject([{ status: 404, code: 'subject-not-found' }]);
  });
});

describe('a reader whose broker is away', () => {
  it('shows on its own port that events wait', async () => {
    await server.stop();
    const KAFKA_BOOTSTRAP_SERVERS = `127.0.0.1:${await freePort()}`;
    const [api, reader] = await Promise.all([
      startProduct('api', { ...env, KAFKA_BOOTSTRAP_SERVERS }),
      startProduct('reader', { ...env, KAFKA_BOOTSTRAP_SERVERS }),
    ]);
    await http(api.url, bearer(ADMIN_TOKEN)).post('/contracts', { subject: 'late', schema: V1 });
    const refused = await http(reader.url).get('/metrics', { 'x-request-id': 'scrape-1' });
    expect([refused.status, refused.headers.get('x-request-id')]).toEqual([401, 'scrape-1']);
    const metrics = await scrape(http(reader.url, bearer(ADMIN_TOKEN)));
    expect(metrics.contracts_events_connected).toBe(0);
    expect(metrics.contracts_outbox_unsent_events).toBeGreaterThan(0);
    expect(metrics.contracts_outbox_lag_seconds).toBeGreaterThan(0);
    await Promise.all([api.kill(), reader.kill()]);
  });
});
