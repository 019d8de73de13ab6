import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import pg from 'pg';
import { ADMIN_TOKEN, basic, bearer, withKey } from '../support/access/callers.js';
import { http, type Http } from '../support/http.js';
import { freePort } from '../support/ports.js';
import { startPostgres, type PrivatePostgres } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';
import { waitFor } from '../support/wait.js';

let postgres: PrivatePostgres;
let replicas: Product[];
let admin: Http;

const sessionOf = (secret: string, replica = 0) =>
  http(replicas[replica].url, bearer(secret)).get('/session');

const refusedWith = (secret: string, why: string, replica = 0) =>
  waitFor(async () => (await sessionOf(secret, replica)).body.detail?.includes(why), why);

async function query(sql: string) {
  const client = new pg.Client(postgres.settings);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

beforeAll(async () => {
  postgres = await startPostgres();
  const env = {
    ...postgres.env,
    KAFKA_BOOTSTRAP_SERVERS: `127.0.0.1:${await freePort()}`,
    GITHUB_OWNER: 'acme',
    GITHUB_REPO: 'contracts',
    CONTRACTS_FAILED_SIGN_INS_PER_MINUTE: '0',
  };
  replicas = await Promise.all([
    startProduct('api', { ...env, CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN }),
    startProduct('api', { ...env, CONTRACTS_AUTH: 'required' }),
  ]);
  admin = http(replicas[0].url, bearer(ADMIN_TOKEN));
});

afterAll(async () => {
  await Promise.all(replicas.map((replica) => replica.kill()));
  await postgres.close();
});

describe('API keys', () => {
  it('are shown once, and are neither stored nor logged', async () => {
    const made = await admin.post('/admin/keys', { name: 'ci', role: 'writer', context: 'pay' });
    const { key, ...shown } = made.body;
    expect([made.status, made.headers.get('cache-control')]).toEqual([201, 'no-store']);
    expect(shown).toEqual({
      owner: null,
      id: expect.any(String),
      name: 'ci',
      grants: [{ role: 'writer', context: '.pay' }],
      createdBy: 'admin',
      createdAt: expect.any(String),
      expiresAt: null,
      revokedAt: null,
    });
    expect((await admin.get('/admin/keys')).body).toEqual([shown]);
    await http(admin.url, bearer(key)).get(`/audit?key=${key}`);
    await waitFor(() => replicas[0].output().includes('"caller":"ci"'), 'the refusal in the log');
    const stored = JSON.stringify(await query('SELECT * FROM api_keys, audit'));
    expect(stored).toContain(shown.id);
    expect(stored + replicas[0].output()).not.toContain(key.slice(4));
  });

  it('are taken as Bearer, as X-API-Key and as Basic', async () => {
    const { key } = await withKey(admin, { name: 'producer', role: 'reader' });
    for (const headers of [bearer(key), { 'x-api-key': key }, basic('any', key), basic(key, '')]) {
      const { body } = await http(admin.url).get('/session', headers);
      expect(body).toMatchObject({ name: 'producer', signedIn: true, authentication: true });
    }
  });

  it.each(['Bearer', 'Basic %%%', 'Digest a=b', 'Bearer crk_', `Bearer ${ADMIN_TOKEN}x`])(
    'are not mistaken for %j',
    async (authorization) => {
      expect((await http(admin.url).get('/session', { authorization })).status).toBe(401);
    },
  );

  it.each<[object, string]>([
    [{ role: undefined }, 'Give either "role"'],
    [{ role: undefined, grants: [] }, 'Give either "role"'],
    [{ role: undefined, grants: [{ role: 'admin' }], subjects: 'a' }, 'Give either "role"'],
    [{ role: 'owner' }, 'role must be one of'],
    [{ subject: 'a' }, 'subject is not a known field'],
    [{ subjects: '' }, 'subjects must be'],
    [{ context: '.a', subjects: ':.b:*' }, 'Name its context once'],
    [{ name: 'a\nb' }, 'name must be'],
    [{ expiresAt: '2020-01-01' }, 'expiresAt has passed'],
    [{ expiresAt: '2999-02-30' }, 'expiresAt must be a time'],
  ])('are not made with %j', async (fault, detail) => {
    const { status, body } = await admin.post('/admin/keys', {
      name: 'x',
      role: 'admin',
      ...fault,
    });
    expect([status, body.detail]).toEqual([400, expect.stringContaining(detail)]);
  });

  it('stop at their expiry, and cannot be rotated back to life', async () => {
    const expiresAt = new Date(Date.now() + 3000).toISOString();
    const { id, key } = await withKey(admin, { name: 'brief', role: 'reader', expiresAt });
    await refusedWith(key, 'has expired');
    expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(expiresAt));
    expect((await admin.post(`/admin/keys/${id}/rotate`)).status).toBe(409);
  });

  it('keep their proposals through a rotation, and the old secret for its grace', async () => {
    const first = await withKey(admin, { name: 'orders', role: 'writer' });
    const { body } = await first.post('/contracts/orders/versions', proto(['string id = 1']));
    const rotate = async (request?: object) =>
      (await admin.post(`/admin/keys/${first.id}/rotate`, request)).body.key;
    const second = await rotate({ graceSeconds: 3600 });
    expect((await sessionOf(first.key)).status).toBe(200);
    const third = await rotate({ graceSeconds: 1 });
    expect((await sessionOf(first.key)).status).toBe(401);
    await refusedWith(second, 'replaced by a rotation');
    const fourth = await rotate();
    expect((await sessionOf(third)).status).toBe(401);
    const withdrawn = await admin.delete(`/proposals/${body.proposal.id}`, bearer(fourth));
    expect(withdrawn.body).toMatchObject({ state: 'withdrawn', proposer: 'orders' });
  });

  it('are managed by an admin of some subjects only within those', async () => {
    const lead = await withKey(admin, { name: 'lead', role: 'admin', subjects: ':.pay:card.*' });
    const wide = await withKey(admin, { name: 'wide', role: 'reader' });
    const make = async (scope: object) =>
      (await lead.post('/admin/keys', { name: 'made', role: 'writer', ...scope })).status;
    expect(await make({ context: '.pay', subjects: 'card.eu.*' })).toBe(201);
    for (const wider of [{}, { context: '.pay' }, { subjects: 'card.*' }, { subjects: ':.pay:c*' }])
      expect(await make(wider)).toBe(403);
    expect((await lead.post(`/admin/keys/${wide.id}/rotate`)).status).toBe(403);
    expect((await lead.delete(`/admin/keys/${wide.id}`)).status).toBe(403);
    const listed = async (page: string) => (await lead.get(`/admin/keys?${page}`)).body;
    expect(await listed('')).toMatchObject([{ name: 'lead' }, { name: 'made' }]);
    expect(await listed(`limit=1&after=${lead.id}`)).toMatchObject([{ name: 'made' }]);
  });

  it('stop on every replica once revoked', async () => {
    const { id, key } = await withKey(admin, { name: 'leaked', role: 'reader' });
    await waitFor(async () => (await sessionOf(key, 1)).status === 200, 'the other replica');
    const revoked = await admin.delete(`/admin/keys/${id}`);
    expect((await sessionOf(key)).status).toBe(401);
    await refusedWith(key, 'was revoked', 1);
    expect((await admin.delete(`/admin/keys/${id}`)).body).toEqual(revoked.body);
    expect((await admin.get('/audit?action=key.revoke')).body).toMatchObject([
      { actor: 'admin', before: { id, revokedAt: null }, after: { id, name: 'leaked' } },
    ]);
    expect((await admin.delete('/admin/keys/%00')).status).toBe(404);
  });

  it('leave a trail that the database will not change', async () => {
    for (const sql of ['DELETE FROM audit', "UPDATE audit SET actor = 'x'", 'TRUNCATE audit'])
      await expect(query(sql)).rejects.toThrow('append-only');
  });

  it('go on working without the database, and catch up on what they missed', async () => {
    const steady = await withKey(admin, { name: 'steady', role: 'reader' });
    const { id, key } = await withKey(admin, { name: 'missed', role: 'reader' });
    await query(`UPDATE api_keys SET revoked_at = now() WHERE id = '${id}'`);
    await postgres.stop();
    await waitFor(() => replicas[0].output().includes('API keys could not be read'), 'a retry');
    expect((await sessionOf(steady.key)).status).toBe(200);
    await postgres.restart();
    await refusedWith(key, 'was revoked');
  });
});
