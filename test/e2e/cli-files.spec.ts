import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ContractsClient } from '#libs/client';
import { freePort } from '../support/ports.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';
import { BREAKING, V1, V2 } from '../support/review.js';
import { Workspace } from '../support/workspace.js';

let server: Product;
let user: Workspace;
let client: ContractsClient;

beforeAll(async () => {
  server = await startProduct('serve');
  user = new Workspace({ CONTRACTS_URL: server.url });
  client = new ContractsClient({ url: server.url });
  user.write('.', { 'v1.proto': V1, 'v2.proto': V2, 'breaking.proto': BREAKING });
});

afterAll(async () => {
  user.remove();
  await server.stop();
});

async function publish(subject: string, schema: string, path?: string) {
  const { proposal } = await client.submit({ subject, schema, path });
  await client.approve(proposal.id);
}

describe('one file', () => {
  it('is submitted, reviewed and read', async () => {
    const { proposal } = await user.json('submit v1.proto --subject a/user -m Because');
    expect(await user.run('get a/user')).toMatchObject({ status: 1, stdout: '' });
    expect(await user.ok('get a/user 1 --preview')).toBe(V1);
    expect(await user.ok('proposals')).toMatch(/^1 +open +Add contract a\/user_1 /m);
    expect(await user.ok(`proposals ${proposal.id}`)).toMatch(/Because[^]*\+ {2}string id = 1;/);
    expect(await user.ok(`approve ${proposal.id}`)).toContain('is merged');
    expect(await user.ok('get a/user 1.x')).toBe(V1);
    expect(await user.ok('submit v1.proto -s a/user')).toBe(
      'Nothing has changed: a/user version 1 (1.0.0) is published already.\n',
    );

    await publish('a/user', V2);
    expect(await user.ok('list --prefix a/')).toBe('a/user\n');
    expect(await user.ok('list a/user')).toBe('1\n2\n');
    expect(await user.ok('list --search isadmin')).toMatch(/^a\/user +PROTOBUF +1\.0\.1 /m);
    expect(await user.ok('diff a/user')).toContain('\n+  bool isAdmin = 3;\n');
    expect(await user.ok('get a/user --descriptor')).toContain('isAdmin');
  });

  it('gets findings as from a compiler, and is not stored', async () => {
    await publish('strict', V1);
    const { status, stderr } = await user.run('submit breaking.proto -s strict');
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /^breaking\.proto:4:3: error: .*\n {2}4 \| {3}int32 id = 1;\n {4}\| {3}\^\n {2}fix: /m,
    );
    expect(stderr).not.toContain('\x1b');

    const annotated = await user.run('check breaking.proto -s strict --format github');
    expect(annotated.status).toBe(1);
    expect(annotated.stdout).toMatch(/^::error file=breaking\.proto,line=4,col=3,title=\w+::/m);
    const { stdout } = await user.run('submit breaking.proto -s strict --json');
    expect(JSON.parse(stdout)).toMatchObject({
      code: 'incompatible',
      findings: expect.arrayContaining([expect.objectContaining({ file: 'breaking.proto' })]),
    });
    expect(await client.history('strict').all()).toHaveLength(1);
  });

  it('names --supersedes when a pending version is in the way', async () => {
    await client.submit({ subject: 'draft', schema: V1 });
    expect((await user.run('submit breaking.proto -s draft')).stderr).toContain(
      'add --supersedes 1',
    );
    const { proposal } = await user.json('submit breaking.proto -s draft --supersedes 1');
    await user.ok(`reject ${proposal.id}`);
    expect(await user.ok('history draft')).toMatch(/^1 .* withdrawn .*\n2 .* rejected /m);
  });

  it('is read from standard input in UTF-16, and keeps the path of the last version', async () => {
    await publish('wide', V1, 'acme/wide.proto');
    const { child, ended } = user.start('submit - -s wide --json');
    child.stdin.end(Buffer.from(`\uFEFF${V2}`, 'utf16le'));
    const { schema, path, proposal } = JSON.parse((await ended).stdout);
    expect([schema, path]).toEqual([V2, 'acme/wide.proto']);
    expect(await user.json(`withdraw ${proposal.id}`)).toMatchObject({ state: 'withdrawn' });
  });
});

describe('a published version', () => {
  it('is deprecated, disabled, deleted and brought back', async () => {
    await publish('old', V1);
    await user.ok('deprecate old 1 --reason Replaced --successor new');
    expect((await user.run('get old')).stderr).toBe(
      'warning: old version 1 is deprecated (use new): Replaced\n',
    );
    expect(await user.json('undeprecate old 1')).toMatchObject({ deprecation: null });
    await user.ok('disable old 1');
    await expect(client.get('old', 1)).rejects.toMatchObject({ status: 403 });
    await user.ok('enable old 1');

    const { id } = await client.get('old', 1);
    await client.approve((await user.json('delete old 1')).id);
    await expect(client.get('old', 1)).rejects.toMatchObject({ status: 404 });
    await client.approve((await user.json('undelete old 1')).id);
    expect(await client.get('old')).toMatchObject({ version: 1, id });
    expect(await user.json('delete old')).toMatchObject({ title: 'Delete contract old' });
  });

  it('lists what imports it, directly or not', async () => {
    await publish('base.proto', proto([], { package: 'base' }));
    await publish('mid.proto', proto([], { package: 'mid', imports: ['base.proto'] }));
    await publish('top.proto', proto([], { package: 'top', imports: ['mid.proto'] }));
    const listed = await user.ok('importers base.proto');
    expect(listed).toMatch(/^mid\.proto +1 +published +directly$/m);
    expect(listed).toMatch(/^top\.proto +1 +published +indirectly$/m);
  });
});

it('sets policy, and inherits it again', async () => {
  const set = await user.json(
    'policy :.free: --review none --compatibility full --enforce wire,json',
  );
  expect(set.own).toEqual({ review: 'none', compatibility: 'FULL', enforce: ['wire', 'json'] });
  expect(await user.ok('submit v1.proto -s x --context free --wait')).toContain('is published');
  expect(await user.ok('policy :.free: --inherit enforce')).toMatch(/^enforce .* inherited$/m);
  expect((await user.json('policy :.free: --clear')).own).toEqual({});
});

describe('a mistake', () => {
  it.each([
    ['get nobody', 1, 'There is no subject "nobody". `contracts list` shows them.'],
    ['submit v1.proto', 2, '--subject'],
    ['submit none.proto -s x', 2, 'none.proto does not exist'],
    ['list --url localhost:1', 2, 'http://'],
  ])('`%s` gets one line and the status %d', async (line, status, words) => {
    const outcome = await user.run(line);
    expect(outcome).toEqual({ status, stdout: '', stderr: expect.stringMatching(/^error: .*\n$/) });
    expect(outcome.stderr).toContain(words);
  });

  it.each(['approve one', 'get x --version 2'])('`%s` is wrong usage', async (line) => {
    expect(await user.run(line)).toMatchObject({ status: 2, stdout: '' });
  });

  it('in the address gets the status 3, and what to do', async () => {
    const { status, stderr } = await user.run(`list --url http://127.0.0.1:${await freePort()}`);
    expect(status).toBe(3);
    expect(stderr).toMatch(/^error: .*ECONNREFUSED.*contracts serve.*CONTRACTS_URL\.\n$/);
  });

  it('in the token does not print it', async () => {
    const { status, stderr } = await user.run('list', { CONTRACTS_TOKEN: 'sec\nret-words' });
    expect([status, stderr]).toEqual([2, expect.not.stringContaining('ret-words')]);
  });
});

it('keeps its exit status when the pipe is closed early', async () => {
  const { child, ended } = user.start('check breaking.proto -s closed');
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: expect.not.stringContaining('EPIPE') });
});

it('has a client whose other calls match the routes', async () => {
  await publish('paged-1', V1);
  await publish('paged-2', V1);
  const subjects = client.subjects({ prefix: 'paged-' });
  const first = await subjects.page({ limit: 1 });
  expect(first).toEqual({ items: ['paged-1'], next: 'paged-1' });
  expect(await subjects.page({ after: first.next })).toEqual({ items: ['paged-2'], next: null });
  expect(await client.schema('paged-1')).toBe(V1);
  expect((await client.outline('paged-1')).namespace).toBe('users');
  expect((await client.compare({ before: V1, after: BREAKING })).breaks.wire).toBe(true);
  expect(await client.repairDrift()).toMatchObject({ url: null, branch: null });
  expect(await client.drift()).toEqual([]);
});
