import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ADMIN_TOKEN, bearer, withKey } from '../support/access/callers.js';
import { http, type Http } from '../support/http.js';
import { scrape } from '../support/metrics.js';
import { freePort } from '../support/ports.js';
import { startPostgres, type PrivatePostgres } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';
import { startProxy, type Proxy } from '../support/proxy.js';
import { waitFor } from '../support/wait.js';

const V1 = proto(['string id = 1']);
const V2 = proto(['string id = 1', 'string name = 2']);

let postgres: PrivatePostgres;
/** Between `other` and the database. */
let proxy: Proxy;
let replicas: Product[];
let own: Http;
let other: Http;

async function publish(subject: string, schema: string): Promise<number> {
  const { status, body } = await own.post('/contracts', { subject, schema });
  expect(status).toBe(201);
  return body.id;
}

const latestOn = async (replica: Http, subject: string) =>
  (await replica.get(`/contracts/${subject}/latest`)).body.version;

const listeners = () => proxy.links.filter(({ sent }) => sent.includes('LISTEN'));
const isHearing = async () => (await scrape(other)).contracts_cache_trusted === 1;

beforeAll(async () => {
  postgres = await startPostgres();
  proxy = await startProxy(postgres.settings.port);
  const env = {
    ...postgres.env,
    KAFKA_BOOTSTRAP_SERVERS: `127.0.0.1:${await freePort()}`,
    CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN,
    CONTRACTS_REVIEW: 'none',
  };
  replicas = await Promise.all([
    startProduct('api', env),
    startProduct('api', { ...env, POSTGRES_PORT: String(proxy.port) }),
  ]);
  const admin = http(replicas[0].url, bearer(ADMIN_TOKEN));
  const { key } = await withKey(admin, { name: 'platform', role: 'admin' });
  [own, other] = replicas.map(({ url }) => http(url, bearer(key)));
  await waitFor(isHearing, 'the key and notifications to reach the other replica');
});
afterAll(async () => {
  await Promise.all(replicas.map((replica) => replica.kill()));
  proxy.close();
  await postgres.close();
});

describe('two replicas', () => {
  it('ask the database no more for many concurrent misses than for one', async () => {
    const mentionsAfter = async (subject: string, readers: number) => {
      await publish(subject, V1);
      // Notifications come in order, so once this one has arrived none is on its way.
      await other.get('/policy/marker');
      await own.put('/policy/marker', { reviewers: [subject] });
      await waitFor(async () => (await other.get('/policy/marker')).text.includes(subject), 'news');
      const reads = Array.from({ length: readers }, () => latestOn(other, subject));
      expect(await Promise.all(reads)).toEqual(Array(readers).fill(1));
      return proxy.links.flatMap(({ sent }) => sent.match(new RegExp(subject, 'g')) ?? []).length;
    };
    const ofOne = await mentionsAfter('alone', 1);
    expect(ofOne).toBeGreaterThan(0);
    expect(await mentionsAfter('stampede', 100)).toBe(ofOne);
  });

  it('show a publication, a deletion and a policy at once on the one, and soon on the other', async () => {
    const latest = (replica: Http) => latestOn(replica, 'orders');
    const level = async (replica: Http) => (await replica.get('/policy/orders')).body.compatibility;
    await publish('orders', V1);
    const changes = [
      [() => publish('orders', V2), latest, 2],
      [() => own.delete('/contracts/orders/versions/2'), latest, 1],
      [() => own.put('/policy/orders', { compatibility: 'FULL' }), level, 'FULL'],
    ] as const;
    for (const [change, read, expected] of changes) {
      expect([await read(own), await read(other)]).not.toContain(expected);
      await change();
      expect(await read(own)).toBe(expected);
      await waitFor(async () => (await read(other)) === expected, `${expected} to spread`);
    }
  });

  it("resolve each other's ids, and are not left stale, when notifications are lost", async () => {
    const last = await publish('unheard', proto(['string first = 1']));
    expect(await latestOn(other, 'unheard')).toBe(1);
    expect((await other.get(`/schemas/ids/${last + 1}`)).status).toBe(404);
    for (const link of listeners()) link.silent = true;
    const id = await publish('unheard', proto(['string first = 1', 'string second = 2']));
    expect(id).toBe(last + 1);
    for (const query of ['', '?subject=unheard']) {
      expect((await other.get(`/schemas/ids/${id}${query}`)).body.schema).toContain('second');
    }
    await waitFor(async () => (await latestOn(other, 'unheard')) === 2, 'the cache to be doubted');
  });

  it('serve what is cached, and their metrics, while the database is down', async () => {
    const id = await publish('cached', V2);
    const statuses = async () => {
      const answers = await Promise.all([
        own.get('/contracts/cached/latest'),
        own.get(`/schemas/ids/${id}`),
        own.post('/subjects/cached', { schemaType: 'PROTOBUF', schema: V2 }),
        own.get('/contracts/cached/history'),
      ]);
      return answers.map(({ status }) => status);
    };
    expect(await statuses()).toEqual([200, 200, 200, 200]);
    await postgres.kill();
    await waitFor(async () => (await scrape(own)).contracts_cache_trusted === 0, 'the loss');
    expect(await statuses()).toEqual([200, 200, 200, 503]);
    const metrics = await scrape(own);
    expect(metrics.contracts_database_up).toBe(0);
    expect(metrics.contracts_cache_hits_total).toBeGreaterThan(0);
    expect(metrics).not.toHaveProperty('contracts_open_proposals');
  });
});
