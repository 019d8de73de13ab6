import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { ContractsClient } from '#libs/client';
import {
  buildTree,
  checkTree,
  pullTree,
  pushTree,
  readTree,
} from '../../apps/cli/src/client/tree-api.js';
import { ROOT } from '../support/folders.js';
import { http, type Http } from '../support/http.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { Workspace } from '../support/workspace.js';

const message = (name: string, fields: string) =>
  `syntax = "proto3";\n// Kept.\nmessage ${name} { ${fields} }\n`;

let product: Product;
let api: Http;
let client: ContractsClient;
let user: Workspace;

async function publish(subject: string, schema: string, breakingReason?: string) {
  const { proposal, version } = await client.submit({ subject, schema, breakingReason });
  await client.approve(proposal!.id);
  return client.get(subject, version);
}

beforeAll(async () => {
  product = await startProduct('serve', (await createTestDatabase()).env);
  api = http(product.url);
  client = new ContractsClient({ url: product.url });
  user = new Workspace({ CONTRACTS_URL: product.url });
});
afterAll(async () => {
  user.remove();
  await product.stop();
});

describe('undeleting a subject', () => {
  it('is one proposal that brings back every version under its id, a reviewed break too', async () => {
    const versions = [
      await publish('gone', message('Gone', 'int32 a = 1;')),
      await publish('gone', message('Gone', 'string a = 1;'), 'Ids are text now'),
      await publish('gone', message('Gone', 'string a = 1; int32 b = 2;')),
    ];
    expect((await api.post('/contracts/gone/undelete')).status).toBe(409);
    await client.approve((await client.deleteSubject('gone')).id!);

    const { body: proposal } = await api.post('/contracts/gone/undelete');
    expect(proposal).toMatchObject({ state: 'open', title: 'Undelete contract gone' });
    expect((await user.json('undelete gone')).id).toBe(proposal.id);
    expect((await api.get('/contracts/gone/latest')).status).toBe(404);

    expect((await client.approve(proposal.id)).state).toBe('merged');
    for (const { version, id, semver } of versions) {
      expect(await client.get('gone', version)).toMatchObject({ id, semver, state: 'published' });
    }
  });

  it('is refused if it would make neighbours of versions that break', async () => {
    await publish('mixed', message('Mixed', ''));
    await api.put('/policy/mixed', { compatibility: 'NONE' });
    await publish('mixed', message('Mixed', 'int32 a = 1;'));
    await publish('mixed', message('Mixed', 'string a = 1;'));
    await client.approve((await client.deleteSubject('mixed')).id!);
    await api.delete('/policy/mixed');

    expect(await api.post('/contracts/mixed/undelete')).toMatchObject({
      status: 409,
      body: { code: 'incompatible' },
    });
    expect((await api.post('/contracts/unknown/undelete')).status).toBe(404);
  });
});

it('prints a contract by its id, in a context too', async () => {
  const schema = message('ById', 'string a = 1;');
  const { id } = await publish(':.shop:byId', schema);

  expect(await user.ok(`get --id ${id} --context shop`)).toBe(schema);
  expect(await user.run('get --id 999')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('999'),
  });
});

describe('the tree functions', () => {
  it('read, build, check, push and pull a folder', async () => {
    const files = {
      'lib/money.proto': message('Money', 'int64 cents = 1;'),
      'lib/price.proto':
        'syntax = "proto3"; import "lib/money.proto"; message Price { Money m = 1; }',
    };
    const dir = user.write('tree', { ...files, 'old.avdl': '' });
    const notes: string[] = [];
    const options = { context: 'tree', onNote: (line: string) => notes.push(line) };

    expect(readTree(dir, options)[1].references).toMatchObject([{ name: 'lib/money.proto' }]);
    expect(notes).toEqual([expect.stringContaining('old.avdl')]);
    expect(buildTree(dir, user.at('built'), options).contracts).toHaveLength(2);
    expect((await checkTree(client, dir, options)).ok).toBe(true);
    await client.approve((await pushTree(client, dir, options)).id!);
    expect((await pullTree(client, user.at('pulled'), options)).written).toEqual(
      expect.arrayContaining(Object.keys(files)),
    );
    expect(user.read('pulled')).toMatchObject(files);
  });

  it('are exported by the package, with declarations that need only those of the client', () => {
    const script = "console.log(Object.keys(await import('contracts-registry/tree')).join())";
    const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
      cwd: ROOT,
    });
    const declarations = fs.readFileSync(`${ROOT}/dist/types/tree.d.ts`, 'utf8');

    expect(String(stdout).trim()).toBe('buildTree,checkTree,pullTree,pushTree,readTree');
    expect(declarations.match(/from '.*'/g)).toEqual(["from './index.js'"]);
  });
});
