import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { ContractsClient } from '#libs/client';
import { startProduct, type Product } from '../support/product.js';
import { V1, V2 } from '../support/review.js';
import { Workspace } from '../support/workspace.js';

const ADMIN = 'an-admin-token-that-is-long-enough-0123456789';

let server: Product;
let user: Workspace;

beforeAll(async () => {
  server = await startProduct('serve', { CONTRACTS_ADMIN_TOKEN: ADMIN });
  user = new Workspace({ CONTRACTS_URL: server.url, CONTRACTS_TOKEN: ADMIN });
});

afterAll(async () => {
  user.remove();
  await server.stop();
});

const clientWith = (token: string) => new ContractsClient({ url: server.url, token });

it.each([
  ['', 'The registry asks for a token. Set CONTRACTS_TOKEN to your key.'],
  ['wrong', 'The registry does not accept the token. Set CONTRACTS_TOKEN to a valid key.'],
])('says in one line what to do about the token %j', async (CONTRACTS_TOKEN, line) => {
  const outcome = await user.run('list', { CONTRACTS_TOKEN });
  expect(outcome).toEqual({ status: 1, stdout: '', stderr: `error: ${line}\n` });
});

it('creates, lists, rotates and revokes a key', async () => {
  const key = await user.ok('keys create ci --role writer --subjects orders* --expires-in 90d');
  const [{ id, expiresAt }] = await clientWith(ADMIN).keys().all();
  expect(Math.round((Date.parse(expiresAt) - Date.now()) / 86_400_000)).toBe(90);
  expect(await user.ok('keys')).toMatch(/ ci +writer .*on orders\* +expires /);
  await clientWith(key).submit({ subject: 'orders', schema: V1 });
  await expect(clientWith(key).submit({ subject: 'x', schema: V1 })).rejects.toMatchObject({
    status: 403,
  });

  const next = await user.ok(`keys rotate ${id} --grace 1h`);
  expect(next).not.toBe(key);
  for (const token of [key, next]) await clientWith(token).subjects().all();
  await user.ok(`keys revoke ${id}`);
  await expect(clientWith(next).subjects().all()).rejects.toMatchObject({ status: 401 });
  expect(await clientWith(ADMIN).audit({ subject: 'orders' }).all()).toMatchObject([
    { id: expect.any(Number), subject: 'orders', proposalId: 1 },
  ]);
});

it("names the role that a submission outside the key's grant needs", async () => {
  const grants = [{ role: 'writer', subjects: 'orders*' }];
  const { key } = await clientWith(ADMIN).createKey({ name: 'narrow', grants });
  user.write('outside', { 'user.proto': V1 });
  const outcome = await user.run('submit outside/user.proto -s users', { CONTRACTS_TOKEN: key });
  expect(outcome).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('needs the writer role on "users"'),
  });
});

it("does not replace another caller's proposal", async () => {
  const { key } = await clientWith(ADMIN).createKey({
    name: 'other',
    grants: [{ role: 'writer' }],
  });
  const { proposal } = await clientWith(key).submit({ subject: 'user.proto', schema: V1 });
  user.write('proto', { 'user.proto': V2 });
  expect(await user.json('push proto --replace')).toMatchObject({ state: 'open', replaced: [] });
  expect(await clientWith(key).proposal(proposal.id)).toMatchObject({ state: 'open' });
});

it("names a key's owner on GitHub, also after a rotation", async () => {
  await user.ok('keys create laptop --role writer --owner @acme/payments');
  const admin = clientWith(ADMIN);
  const [{ id }] = (await admin.keys().all()).filter(({ name }) => name === 'laptop');
  expect((await admin.rotateKey(id)).owner).toBe('acme/payments');
  expect(await user.ok('keys')).toMatch(/ laptop +writer +active +acme\/payments$/m);
  const request = { name: 'odd', grants: [{ role: 'reader' as const }], owner: 'two words' };
  await expect(admin.createKey(request)).rejects.toThrow('owner must be a GitHub user or org/team');
});
