import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ContractsClient } from '#libs/client';
import { ROOT } from '../support/folders.js';
import { startProduct, type Product } from '../support/product.js';
import { Workspace } from '../support/workspace.js';

let server: Product;
let user: Workspace;
let client: ContractsClient;

beforeAll(async () => {
  server = await startProduct('serve');
  user = new Workspace({ CONTRACTS_URL: server.url });
  client = new ContractsClient({ url: server.url });
  fs.cpSync(path.join(ROOT, 'test/fixtures/trees'), user.root, { recursive: true });
});

afterAll(async () => {
  user.remove();
  await server.stop();
});

/** Each folder of cases is pushed to a context of its own name. */
const pushing = (dir: string, flags = '') =>
  `push ${dir} --context ${dir.split('/')[0]} ${flags}`.trim();

async function publish(dir: string, flags?: string) {
  const proposal = await user.json(pushing(dir, flags));
  expect((await client.approve(proposal.id)).state).toBe('merged');
  return proposal;
}

/** What a refused push of `after` says, once `before` is published. */
async function refusalOf(name: string, flags?: string) {
  await publish(`${name}/before`);
  const { status, stderr } = await user.run(pushing(`${name}/after`, flags));
  expect(status).toBe(1);
  return stderr;
}

/** The files of the current tree, which protoc must compile in one run. */
async function pulled(context: string) {
  await user.ok(`pull pulled/${context} --context ${context}`);
  user.protoc(`pulled/${context}`);
  return Object.keys(user.read(`pulled/${context}`)).filter((name) => name.endsWith('.proto'));
}

describe('a break is refused', () => {
  it('in a renamed file', async () => {
    expect(await refusalOf('renamed-file-hides-break')).toMatch(
      /lamps\.proto:\d+:\d+: error: lamp\.v1\.Lamp moved .*watts = 2 changed type from int32 to string/,
    );
  });

  it('in a moved type', async () => {
    const errors = (await refusalOf('moved-type-hides-break')).match(/heat\.proto.*error.*/g);
    expect(errors).toEqual([expect.stringContaining('= 2'), expect.stringContaining('= 1')]);
  });

  it('in an importer that the folder no longer has', async () => {
    expect(await refusalOf('importer-left-broken')).toMatch(/"farm\/plot\.proto".*IMPORTER_BROKEN/);
  });

  it('in a changed package, with steps that work', async () => {
    const name = 'package-change-dead-end';
    const reason = '--breaking-reason Regrouped';
    expect(await refusalOf(name, reason)).toMatch(/no breaking reason waives[^]*new path/);
    const { 'dock/crane.proto': crane, 'dock/yard.proto': yard } = user.read(`${name}/after`);
    user.write(`${name}/steps`, {
      'dock/gear/crane.proto': crane,
      'dock/yard.proto': yard.replace('dock/crane', 'dock/gear/crane'),
    });
    await publish(`${name}/steps`, reason);
    await client.approve((await user.json(`retire :.${name}:dock/crane.proto ${reason}`)).id);
    expect(await pulled(name)).toEqual(['dock/gear/crane.proto', 'dock/yard.proto']);
  });
});

describe('a harmless refactor', () => {
  it('that moves a message breaks only source and confluent', async () => {
    const name = 'pure-move-refused';
    expect(await refusalOf(name)).toContain(
      'tram.Stop moved to "tram/stop.proto". [MESSAGE_NO_DELETE; breaks source, confluent]',
    );
    await user.ok(`policy :.${name}: --enforce wire,json,safety`);
    await publish(`${name}/after`);
  });

  it('that renames a file retires the old one with --prune, and warns without', async () => {
    const name = 'rename-breaks-pull';
    await publish(`${name}/before`);
    const { status, stderr } = await user.run(pushing(`${name}/after`, '--dry-run'));
    expect([status, stderr]).toEqual([0, expect.stringMatching(/util\.proto: warning[^]*--prune/)]);
    const { id, changes } = await user.json(pushing(`${name}/after`, '--prune'));
    expect(changes.map(({ action }) => action)).toEqual(['add', 'add', 'retire']);
    expect((await user.json(pushing(`${name}/after`, '--prune --replace'))).replaced).toEqual([]);
    await client.approve(id);
    expect(await pulled(name)).toEqual(['cart/cart.proto', 'cart/price.proto']);
  });

  it('of a real tree goes through a rename and a split', async () => {
    const from = path.dirname(
      createRequire(import.meta.url).resolve('google-proto-files/package.json'),
    );
    const dir = 'google/pubsub/v1';
    fs.cpSync(path.join(from, dir), user.at(`real/${dir}`), { recursive: true });
    await publish('real');
    const { 'pubsub.proto': pubsub, 'schema.proto': schema } = user.read(`real/${dir}`);
    fs.rmSync(user.at(`real/${dir}/schema.proto`));
    const renamed = pubsub.replace('v1/schema.proto', 'v1/schemas.proto');
    user.write(`real/${dir}`, { 'pubsub.proto': renamed, 'schemas.proto': schema });
    await publish('real', '--prune');

    const [service] = /^service Subscriber \{[^]*?^\}/m.exec(renamed);
    const head = renamed.slice(0, renamed.indexOf('\noption '));
    const split = (text: string) => ({
      'pubsub.proto': renamed.replace(service, ''),
      'subscriber.proto': `${head}\nimport "${dir}/pubsub.proto";\n${text}\n`,
    });
    user.write(`real/${dir}`, split(service.replace('stream StreamingPullRequest', 'PullRequest')));
    expect((await user.run(pushing('real'))).stderr).toMatch(/error: .*Subscriber moved/);
    user.write(`real/${dir}`, split(service));
    await publish('real');
    expect((await pulled('real')).filter((name) => name.startsWith(dir))).toEqual(
      ['pubsub', 'schemas', 'subscriber'].map((name) => `${dir}/${name}.proto`),
    );
  });
});

describe('a file that has gone from a module', () => {
  it('is named with its service, and retiring it is a break', async () => {
    const name = 'deleted-file-unnoticed';
    await publish(`${name}/before`, '--module mill');
    user.write(`${name}/after`, { 'contracts.yaml': 'module: mill' });
    const push = (flags?: string) => user.run(pushing(`${name}/after`, flags));
    expect((await push()).stderr).toMatch(/mill\/admin\.proto.*service mill\.Admin/);
    expect(await push('--prune --only mill/mill.proto')).toMatchObject({ status: 0, stderr: '' });
    expect(await push('--prune')).toMatchObject({ status: 1 });
    await publish(`${name}/after`, '--prune --breaking-reason Unused');
    expect(await pulled(name)).toEqual(['mill/mill.proto']);
  });
});

describe('a comment in a shared file', () => {
  it("does not fail another team's push", async () => {
    const name = 'diamond-after-partial-update';
    await publish(`${name}/before`);
    await publish(`${name}/after/base-team`);
    expect((await publish(`${name}/after/bill-team`)).changes).toHaveLength(1);
    expect(await pulled(name)).toHaveLength(3);

    // A producer finds the newest money.proto, though tax.proto pins the first.
    const references = Object.entries({ 'base/money.proto': 2, 'tax/tax.proto': 1 }).map(
      ([file, version]) => ({ name: file, subject: file, version }),
    );
    const schema = user.read(`${name}/after/bill-team`)['bill/bill.proto'].replace('{', '{ ');
    const found = await fetch(`${server.url}/subjects/:.${name}:bill%2Fbill.proto`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ schemaType: 'PROTOBUF', schema, references }),
    });
    expect(await found.json()).toMatchObject({ version: 2 });
  });

  it('makes one version and no lint, where a new field makes one line of followers', async () => {
    await publish('import-ripple/before');
    expect(await publish('import-ripple/after')).toMatchObject({ changes: [{}], findings: [] });
    const pitch = user.read('import-ripple/after')['choir/pitch.proto'];
    user.write('import-ripple/after', {
      'choir/pitch.proto': pitch.replace('1;', '1; bool b = 2;'),
    });
    const { stdout, stderr } = await user.run(pushing('import-ripple/after'));
    expect(stdout).toMatch(/pitch\.proto +3\n3 followers/);
    expect(stderr).not.toContain('warning');
  });
});

describe('a dependency', () => {
  const name = 'buf-deps-not-resolved';

  it('is taken from what buf.yaml excludes or --include names, or else said how to fetch', async () => {
    await user.ok(pushing(`${name}/tree`, '--dry-run'));
    fs.mkdirSync(user.at('deps'));
    fs.renameSync(user.at(`${name}/tree/marks`), user.at('deps/marks'));
    const { stderr } = await user.run(pushing(`${name}/tree`));
    expect(stderr).toContain('buf export example.invalid/acme/marks -o deps');
    await publish(`${name}/tree`, '--include deps');
    expect(await pulled(name)).toEqual(['marks/marks.proto', 'vault/key.proto']);
  });
});

describe('part of a tree', () => {
  it('is checked under its full import paths, with what it imports', async () => {
    const subjectsOf = async (glob: string) => {
      const { contracts } = await user.json(`check part-of-a-tree/tree --only ${glob}`);
      return contracts.map(({ subject }) => subject);
    };
    const gate = ['park/gate/v1/ticket.proto', 'park/gate/v1/gate.proto'];
    expect(await subjectsOf('park/gate/**')).toEqual(gate);
    expect(await subjectsOf('**/gate.proto')).toEqual(gate);
    expect((await user.run('check part-of-a-tree/tree --only gate')).stderr).toContain('--only');
  });
});
