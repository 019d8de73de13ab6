import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ADMIN_TOKEN, bearer, withKey } from '../support/access/callers.js';
import { http, type Http } from '../support/http.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';
import { waitFor } from '../support/wait.js';

const FILE = proto(['string id = 1']);
const HIDDEN = proto(['string salary = 1'], { package: 'hr', message: 'Staff' });
const IMPORTER = proto(['hr.Staff staff = 1'], { imports: ['hr.proto'] });

let product: Product;
let admin: Http;
let team: Http;

async function propose(caller: Http, subject: string, schema = FILE, more = {}): Promise<number> {
  return (await caller.post('/contracts', { subject, schema, ...more })).body.proposal.id;
}

beforeAll(async () => {
  const { env } = await createTestDatabase();
  product = await startProduct('serve', { ...env, CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN });
  admin = http(product.url, bearer(ADMIN_TOKEN));
  team = await withKey(admin, { name: 'payments', role: 'writer', subjects: 'payments.*' });
  const hr = await withKey(admin, { name: 'people', role: 'writer' });
  await admin.post(`/proposals/${await propose(hr, 'hr', HIDDEN, { path: 'hr.proto' })}/approve`);
  await admin.post(`/proposals/${await propose(team, 'payments.card')}/approve`);
  await propose(hr, 'hr.pending', HIDDEN);
  await propose(hr, ':.other:payments.card', HIDDEN);
});
afterAll(() => product.stop());

describe('a grant on some subjects', () => {
  it.each(['/contracts/subjects', '/contracts', '/proposals', '/subjects', '/schemas'])(
    'limits the list at %s',
    async (path) => {
      expect((await admin.get(path)).text).toMatch(/"hr"/);
      const { text } = await team.get(path);
      expect(text).toContain('payments.card');
      expect(text).not.toMatch(/"hr|:\.other:/);
    },
  );

  it('limits previews, other contexts, schema ids and aliases', async () => {
    await admin.put('/config/payments.alias', { alias: 'hr' });
    const { id: hiddenId, guid } = (await admin.get('/subjects/hr/versions/1')).body;
    const paths = [
      `/schemas/guids/${guid}`,
      '/contracts/hr.pending/versions/1?preview=true',
      '/contracts/:.other:payments.card/versions/1?preview=true',
      '/subjects/payments.alias/versions/1',
      `/schemas/ids/${hiddenId}`,
      `/schemas/ids/${hiddenId}/schema`,
      `/schemas/ids/${hiddenId}?subject=payments.card`,
    ];
    for (const path of paths) {
      const { status, text } = await team.get(path);
      expect(`${path} ${status}`).toMatch(/ 40[34]$/);
      expect(text).not.toContain('salary');
    }
    for (const path of paths.slice(0, -1)) expect((await admin.get(path)).text).toContain('salary');
  });

  it('leaves what is beyond it out of a fetch of many', async () => {
    const many = { contracts: [{ subject: 'hr' }, { subject: 'hr', version: 1 }] };
    expect((await team.post('/contracts/fetch', many)).body).toEqual([]);
    expect((await admin.post('/contracts/fetch', many)).text).toContain('salary');
  });

  it('limits imports, by reference and by path', async () => {
    const references = [{ name: 'hr.proto', subject: 'hr', version: 1 }];
    const submission = { subject: 'payments.payroll', schema: IMPORTER };
    expect((await team.post('/contracts', { ...submission, references })).status).toBe(403);
    expect((await team.post('/contracts', submission)).status).toBe(422);
    expect((await admin.post('/contracts/check', submission)).body.ok).toBe(true);
  });

  it('refuses a whole batch for one subject beyond it', async () => {
    const contracts = ['payments.fee', 'orders'].map((subject) => ({ subject, schema: FILE }));
    expect((await team.post('/proposals', { contracts })).status).toBe(403);
    expect((await team.get('/contracts/payments.fee/history')).status).toBe(404);
    const line = /"path":"\/proposals".*"caller":"payments".*Access refused/;
    await waitFor(() => line.test(product.output()), 'the refusal in the log');
  });
});

// These routes let a lesser role in for a request that changes nothing, so the walk cannot tell.
describe("Confluent's API", () => {
  it('lets neither a reader register, nor a writer do what is for admins', async () => {
    const reader = await withKey(admin, { name: 'consumer', role: 'reader' });
    const { text: trail } = await admin.get('/audit');
    const next = { schemaType: 'PROTOBUF', schema: proto(['string id = 1', 'string note = 2']) };
    const answers = [
      await reader.post('/subjects/payments.card/versions', next),
      await reader.post('/subjects/payments.new/versions', next),
      await team.put('/config', { compatibility: 'NONE' }),
      await team.put('/config/payments.card', { compatibility: 'NONE' }),
      await team.put('/config/payments.card', { alias: 'hr' }),
      await team.delete('/subjects/payments.card?permanent=true'),
      await team.delete('/subjects/payments.card/versions/1?permanent=true'),
    ];
    expect(answers.map(({ status }) => status)).toEqual(answers.map(() => 403));
    expect((await admin.get('/audit')).text).toBe(trail);
  });
});

describe('a proposal', () => {
  it('is withdrawn by its own writer, and decided by anyone but its own reviewer', async () => {
    const grants = [{ role: 'writer' }, { role: 'reviewer' }];
    const [author, sameName] = [
      await withKey(admin, { name: 'both', grants }),
      await withKey(admin, { name: 'both', grants }),
    ];
    const path = `/proposals/${await propose(author, 'orders')}`;
    expect((await sameName.delete(path)).status).toBe(403);
    const superseding = { subject: 'orders', schema: HIDDEN, supersedes: 1 };
    expect((await sameName.post('/contracts', superseding)).status).toBe(403);
    expect((await sameName.delete('/contracts/orders/versions/1')).status).toBe(403);
    expect((await author.post(`${path}/approve`)).status).toBe(403);
    expect((await author.post(`${path}/reject`)).status).toBe(403);
    const { body } = await sameName.post(`${path}/approve`);
    expect(body).toMatchObject({ state: 'merged', proposer: 'both' });
  });
});

describe('the audit trail', () => {
  const trail = async (filter: string, caller = admin) =>
    (await caller.get(`/audit?${filter}`)).body;

  it('says who changed what, with the state before and after', async () => {
    const about = { subject: 'payments.card', proposalId: 2 };
    const entries = [
      { ...about, actor: 'payments', action: 'proposal.open', before: null },
      { actor: 'admin', before: { state: 'open' }, after: { state: 'merged', version: 1 } },
    ];
    expect(await trail('subject=payments.card')).toMatchObject(entries);
    expect(await trail('proposal=2')).toMatchObject(entries);
    expect(await trail('actor=payments')).toMatchObject([entries[0]]);
    expect(await trail('actor=admin-token&proposal=2')).toMatchObject([entries[1]]);
  });

  it('is read by time, and in pages either way', async () => {
    const all = await trail('');
    expect(all.length).toBeGreaterThan(9);
    const { at } = all[4];
    expect([...(await trail(`until=${at}`)), ...(await trail(`since=${at}`))]).toEqual(all);
    expect(await trail(`since=${at}`)).toEqual(all.slice(4));
    const page = await admin.get('/audit?order=desc&limit=2');
    const next = await admin.get(/<(.*)>/.exec(page.headers.get('link') ?? '')?.[1] ?? '');
    expect([...page.body, ...next.body]).toEqual(all.slice(-4).reverse());
    for (const filter of ['since=yesterday', 'actor=%00', 'subject=%00', 'proposal=x'])
      expect((await admin.get(`/audit?${filter}`)).status).toBe(400);
  });

  it("shows a context's admin that context alone", async () => {
    const lead = await withKey(admin, { name: 'lead', role: 'admin', context: '.other' });
    await lead.put('/policy/:.other:', { compatibility: 'FULL' });
    expect(await trail('', lead)).toMatchObject([
      { subject: ':.other:payments.card' },
      { subject: ':.other:', action: 'policy.set', before: {}, after: { compatibility: 'FULL' } },
    ]);
    expect((await lead.get('/audit?subject=hr')).status).toBe(403);
  });
});
