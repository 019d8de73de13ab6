import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { avro, confluent, protobuf, refused } from '../../support/confluent.js';
import { http } from '../../support/http.js';
import { startPostgres } from '../../support/postgres.js';
import { startProduct } from '../../support/product.js';
import { startProxy } from '../../support/proxy.js';
import { waitFor } from '../../support/wait.js';

const MONEY = 'syntax = "proto3"; package acme; message Money { int64 cents = 1; }';
const ORDER = `syntax = "proto3"; package acme;
  import "money.proto"; import "google/api/field_behavior.proto";
  message Order { Money total = 1 [(google.api.field_behavior) = REQUIRED]; }`;

describe('ids through an outage of the database', () => {
  let postgres, proxy, server, api, paths: string[], expected, erased: number;

  const readAll = () =>
    Promise.all(
      paths.map(async (path) => {
        const { status, text } = await api.get(path);
        return { path, status, text };
      }),
    );

  async function propose(subject: string, body: object) {
    const { body: contract } = await api.post('/contracts', { subject, ...body });
    return contract.proposal.id;
  }

  async function publish(subject: string, body: object) {
    await api.ok(api.post(`/proposals/${await propose(subject, body)}/approve`));
    return api.read(`/subjects/${subject}/versions/latest`);
  }

  beforeAll(async () => {
    postgres = await startPostgres();
    proxy = await startProxy(postgres.settings.port);
    server = await startProduct('serve', postgres.env);
    api = confluent(http(server.url));
    await publish('money', { ...protobuf(MONEY), path: 'money.proto' });
    const order = await publish('orders', protobuf(ORDER));
    for (const scope of [':.team:', 'plain'])
      await api.ok(api.put(`/policy/${scope}`, { review: 'none' }));
    await api.configure('nickname', { alias: 'orders' });
    await api.register(':.team:plain', avro(['team']));
    erased = (await api.register('plain', avro(['erased']))).id;

    const byId = `/schemas/ids/${order.id}`;
    paths = [
      ...['', '/schema', '/subjects', '/versions', '?fetchMaxId=true'].map((form) => byId + form),
      ...['orders', 'nickname', 'another-topic-value', ':.:'].map(
        (hint) => `${byId}?subject=${hint}`,
      ),
      ...['serialized', 'ignore_extensions'].map((format) => `${byId}?format=${format}`),
      ...['', '/ids'].map((form) => `/schemas/guids/${order.guid}${form}`),
      ...order.references.map(
        ({ subject, version }) =>
          `/subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true&format=serialized`,
      ),
      // Both contexts have an id 1, and the subject decides which is meant.
      ...['', ':.team:', ':.team:plain', 'plain'].map(
        (hint) => `/schemas/ids/1?subject=${hint}&format=resolved`,
      ),
    ];
    expected = await readAll();
    await server.stop();
    // A replica that has just started has served none of them.
    const throughProxy = { ...postgres.env, POSTGRES_PORT: String(proxy.port) };
    server = await startProduct('serve', { ...throughProxy, CONTRACTS_DATA_DIR: server.dataDir });
    api = confluent(http(server.url));
  });

  afterAll(async () => {
    await server.kill();
    proxy.close();
    await postgres.close();
  });

  const reconnections = () => server.output().split('notifications are back').length - 1;
  const isBack = () =>
    waitFor(async () => (await api.get('/health/ready')).status === 200, 'health');

  it('are served in every form, and with their imports, from the start', async () => {
    expect(expected.filter(({ status }) => status !== 200)).toEqual([]);
    await postgres.stop();
    const answers = await readAll();
    await refused(api.get('/schemas/ids/99'), 50301);
    await postgres.restart();
    await waitFor(() => reconnections() > 0, 'the database');
    expect(answers).toEqual(expected);
  });

  it('are served while open connections are silent', async () => {
    const fillPool = Array.from({ length: 50 }, (_, index) =>
      api.get(`/schemas/ids/${100 + index}`),
    );
    await Promise.all(fillPool);
    const before = reconnections();
    proxy.silenceOpenLinks();
    // The new LISTEN empties the read cache, while the pool may still hold dead connections.
    await waitFor(() => reconnections() > before, 'the new LISTEN');
    expect(await readAll()).toEqual(expected);
    await isBack();
  }, 60_000);

  it('are served after a proposal for their subject, unless they were deleted for good', async () => {
    const next = protobuf(ORDER.replace('REQUIRED];', 'REQUIRED]; string note = 2;'));
    await waitFor(() => propose('orders', next), 'the proposal');
    await waitFor(() => api.ok(api.delete('/subjects/plain')), 'the deletion');
    await api.ok(api.delete('/subjects/plain?permanent=true'));
    const { id } = await api.register(':.team:late', avro(['late']));
    const late = await api.read(`/schemas/ids/${id}?subject=:.team:`);

    await postgres.kill();
    expect(await readAll()).toEqual(expected);
    expect(await api.read(`/schemas/ids/${id}?subject=:.team:late`)).toEqual(late);
    await refused(api.get(`/schemas/ids/${erased}`), 50301);
  });
});
