import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ContractsClient } from '#libs/client';
import { generatedTree } from '../support/generated-tree.js';
import { startProduct, type Product } from '../support/product.js';
import { Workspace } from '../support/workspace.js';
import { startPrefixProxy, type PrefixProxy } from '../support/prefix-proxy.js';

const TREE = generatedTree(500);
const LAST = Object.keys(TREE).at(-1)!;

let server: Product;
let proxy: PrefixProxy;
let user: Workspace;
let client: ContractsClient;

beforeAll(async () => {
  server = await startProduct('serve');
  proxy = await startPrefixProxy(server.url, '/registry');
  user = new Workspace({ CONTRACTS_URL: proxy.url });
  client = new ContractsClient({ url: server.url });
  user.write('proto', TREE);
  await client.approve((await user.json('push proto')).id);
});

afterAll(async () => {
  user.remove();
  proxy.close();
  await server.stop();
});

describe('with a large tree, the command', () => {
  it('pulls in a few requests', async () => {
    proxy.bodies.length = 0;
    await user.ok('pull vendor');
    await user.ok('pull vendor --locked');
    expect(user.read('vendor')).toMatchObject(TREE);
    expect(proxy.bodies.length).toBeLessThan(10);
  });

  it('sends only the text that changed', async () => {
    user.write('proto', { [LAST]: TREE[LAST].replace('}', 'bool more = 9; }') });
    proxy.bodies.length = 0;
    const { contracts } = await user.json('check proto');
    const { changes, unchanged } = await user.json('push proto');
    expect([contracts.length, changes.length, unchanged.length]).toEqual([500, 1, 499]);
    const texts = proxy.bodies.flatMap((body) => body.match(/"schema":/g) ?? []);
    expect(texts).toHaveLength(2);
  });
});

describe('POST /contracts/fetch', () => {
  it('gives only what a single read would', async () => {
    const [disabled, served] = Object.keys(TREE).slice(-3);
    await client.disable(disabled, 1);
    const pending = await client.submit({ subject: 'pending', schema: 'syntax = "proto3";' });
    const asked = [{ subject: disabled }, { subject: disabled, version: 1 }, { subject: served }];
    const others = [{ subject: 'pending', version: pending.version }, { subject: 'unknown' }];
    expect(await client.getMany([...asked, ...others])).toEqual([await client.get(served)]);
    await expect(client.getMany(Array(1001).fill(asked[2]))).rejects.toThrow('at most 1000');
  });
});
