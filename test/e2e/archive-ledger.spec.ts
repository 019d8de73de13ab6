import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import pg from 'pg';
import { ArchiveFolder, verify } from '#libs/archive';
import { decideLocally, MONEY, ok, ORDER, PING, proposalWith, submit } from '../support/archive.js';
import { startGitHub, type GitHub } from '../support/github/index.js';
import { install, newFolder, type Installation } from '../support/installation.js';
import { checkOut, currentLedger, decideOn, LEDGER, pullOf, QUICK } from '../support/ledger.js';
import { proto } from '../support/protos.js';
import { waitFor } from '../support/wait.js';

// Each test starts up to four servers.
jest.setTimeout(300_000);

const ping = (more: number) =>
  proto(['string id = 1', ...Array.from({ length: more }, (_, n) => `bool f${n} = ${n + 2}`)], {
    message: 'Ping',
  });

describe('the ledger', () => {
  let github: GitHub;
  const started: Installation[] = [];

  async function start(env = {}, database?: Installation['database']) {
    const registry = await install({ ...github.env, ...QUICK, ...env }, database);
    started.push(registry);
    const publish = async (subject: string, schema: string, more = {}) =>
      decideOn(github, registry.api)(await submit(registry.api, subject, schema, more), 'approve');
    const attempt = async () =>
      (await registry.api.post('/contracts', { subject: 'try', schema: PING })).status;
    return { ...registry, publish, attempt };
  }

  beforeEach(async () => void (github = await startGitHub({ empty: true })));
  afterEach(async () => {
    await Promise.all(started.map(({ server }) => server.kill()));
    for (const { database } of started.splice(0)) await database.drop();
    await github.stop();
  });

  it('is written at once after a publication, only where it changed, by two readers and past faults', async () => {
    const slow = { CONTRACTS_LEDGER_SECONDS: '3600' };
    const first = await start(slow);
    const second = await start(slow, first.database);
    await first.publish('money', MONEY);
    await currentLedger(github, first.api);
    const before = github.files(LEDGER);
    await second.publish('pings', PING);
    await currentLedger(github, first.api);
    const changed = Object.entries(github.files(LEDGER)).filter(
      ([name, text]) => before[name] !== text,
    );
    const kinds = changed.map(([name]) => name.split('/')[0]).sort();
    expect(kinds).toEqual([
      'archive.json',
      'contexts',
      'proposals',
      'subjects',
      'subjects',
      'subjects',
    ]);

    const lost = github.inject({ kind: 'drop', route: 'POST /graphql', after: true });
    await first.publish('pings', ping(1));
    await ok(first.api.put('/policy/loose', { review: 'none' }));
    await ok(first.api.post('/contracts', { subject: 'loose', schema: ping(2) }));
    await currentLedger(github, first.api);
    await ok(first.api.delete('/subjects/loose'));
    await ok(first.api.delete('/subjects/loose?permanent=true'));
    await verify(new ArchiveFolder(await currentLedger(github, first.api)).files());
    expect([lost.hits, await second.attempt()]).toEqual([1, 201]);
  });

  it('brings back what it missed: merged pull requests, and version numbers', async () => {
    const old = await start();
    await old.publish('money', MONEY, { path: 'shop/money.proto' });
    await old.publish('pings', PING);
    const known = await pullOf(old.api, await submit(old.api, 'pings', ping(1)));
    await currentLedger(github, old.api);
    await old.server.stop();

    const blind = await start({ CONTRACTS_LEDGER: 'false' }, old.database);
    await blind.publish('orders', ORDER);
    const contracts = ['a', 'b'].map((subject) => ({ subject, schema: ping(5) }));
    const batch = await pullOf(
      blind.api,
      (await ok(blind.api.post('/proposals', { contracts }))).id,
    );
    const unmerged = await pullOf(blind.api, await submit(blind.api, 'pings', ping(2)));
    const broken = await pullOf(blind.api, await submit(blind.api, 'broken', PING));
    await blind.destroy();
    github.edit(broken, { 'contracts/broken_1.proto': 'message {' });
    for (const number of [known, batch, broken]) github.merge(number);
    github.push('add-pings-7', { 'contracts/pings_7.proto': PING });

    const fresh = await start();
    const { recovery } = JSON.parse(
      (await fresh.run('restore', checkOut(github), '--json')).stdout,
    );
    expect(recovery.report).toMatchObject({ discrepancies: [], unrecovered: [] });
    expect(recovery.report.pulls).toMatchObject([
      { title: 'Add contract pings_2', state: 'merged' },
      { title: 'Add contract orders_1', state: 'merged' },
      { title: 'Add 2 contracts', state: 'merged' },
      { title: 'Add contract pings_3', state: 'open' },
      { title: 'Add contract broken_1', state: 'failed' },
    ]);
    expect(await ok(fresh.api.get('/contracts/subjects'))).toEqual([
      'a',
      'b',
      'money',
      'orders',
      'pings',
    ]);
    expect((await fresh.api.get('/schemas/ids/3')).status).toBe(404);
    expect(
      await ok(fresh.api.post('/contracts', { subject: 'pings', schema: ping(3) })),
    ).toMatchObject({ version: 8 });
    github.merge(unmerged);
    await proposalWith(fresh.api, recovery.report.pulls[3].proposalId, 'state', 'merged');
  });

  it('brings back a lost proposal in the tree layout, where no file name shows its subject', async () => {
    const tree = { CONTRACTS_LAYOUT: 'tree' };
    const old = await start(tree);
    await old.publish('pings', PING, { path: 'net/ping.proto' });
    await old.publish('pings', ping(1));
    await old.server.stop();
    const blind = await start({ ...tree, CONTRACTS_LEDGER: 'false' }, old.database);
    const lost = await submit(blind.api, 'money', MONEY, { path: 'shop/money.proto' });
    const number = await pullOf(blind.api, lost);
    await blind.destroy();
    github.merge(number);

    const fresh = await start(tree);
    const { stdout } = await fresh.run('restore', checkOut(github));
    expect(stdout).not.toContain('warning');
    expect(stdout).toMatch(/([23]) of \1 reviewed versions match/);
    const latest = await waitFor(() => ok(fresh.api.get('/contracts/money/latest')), 'the merge');
    expect(latest).toMatchObject({ version: 1, path: 'shop/money.proto', schema: MONEY });
  });

  it.each(['versions', 'tree'])(
    'brings back a lost retirement in the %s layout',
    async (layout) => {
      const env = { CONTRACTS_LAYOUT: layout };
      const old = await start(env);
      await old.publish('pings', PING);
      await old.server.stop();
      const blind = await start({ ...env, CONTRACTS_LEDGER: 'false' }, old.database);
      const contracts = [{ subject: 'net/ping.proto', schema: PING }];
      const { id } = await ok(blind.api.post('/proposals', { contracts, retire: ['pings'] }));
      const number = await pullOf(blind.api, id);
      await blind.destroy();
      github.merge(number);

      const fresh = await start(env);
      const { stdout } = await fresh.run('restore', checkOut(github), '--json');
      expect(JSON.parse(stdout).recovery.report).toMatchObject({
        unrecovered: [],
        pulls: [{ title: 'Add 1 contract, retire 1', state: 'merged' }],
      });
      const { status, headers } = await fresh.api.get('/contracts/pings/latest');
      expect([status, headers.has('deprecation')]).toEqual([200, true]);
    },
  );

  it("names a contract that differs from the repository's history", async () => {
    const old = await start();
    await old.publish('pings', PING);
    await old.publish('money', MONEY);
    await old.server.stop();
    const forger = new pg.Client({ ...old.database.settings });
    await forger.connect();
    await forger
      .query("UPDATE versions SET text = text || '// Unreviewed.' WHERE subject = 'pings'")
      .finally(() => forger.end());
    const forged = await start({}, old.database);
    const checkout = await currentLedger(github, forged.api);
    await forged.destroy();
    const { stdout } = await (await start()).run('restore', checkout);
    expect(stdout).toMatch(
      /1 of 2 reviewed versions match.*\nwarning: pings_1 differs from contracts\/pings_1.proto/,
    );
  });

  it('fences a database that is behind it until it has caught up', async () => {
    const old = await start();
    await old.publish('pings', PING);
    const backup = newFolder();
    await old.run('backup', backup);
    await old.publish('pings', ping(1));
    const checkout = await currentLedger(github, old.api);
    await old.destroy();

    const fresh = await start();
    expect((await fresh.run('restore', backup)).stdout).toContain('The ledger is further on');
    expect(await ok(fresh.api.get('/contracts/pings/versions'))).toEqual([1]);
    const refusal = async () => (await fresh.api.put('/policy', { review: 'none' })).body.detail;
    await waitFor(async () => /behind the ledger/.test(await refusal()), 'the fence to say why');
    expect((await fresh.run('restore', checkout)).status).toBe(0);
    expect([await ok(fresh.api.get('/contracts/pings/versions')), await fresh.attempt()]).toEqual([
      [1, 2],
      201,
    ]);
  });

  it('goes on after a move by backup, with no gap and the same pull requests', async () => {
    const old = await start();
    await old.publish('pings', PING);
    const open = await submit(old.api, 'pings', ping(1));
    await pullOf(old.api, open);
    await currentLedger(github, old.api);
    const backup = newFolder();
    await old.run('backup', backup);
    await old.destroy();

    const moved = await start();
    expect(JSON.parse((await moved.run('restore', backup, '--json')).stdout).fence).toBeNull();
    await decideOn(github, moved.api)(open, 'approve');
    expect(await ok(moved.api.get('/contracts/pings/latest'))).toMatchObject({ version: 2, id: 2 });
    expect(github.pulls()).toHaveLength(2);
    await verify(new ArchiveFolder(await currentLedger(github, moved.api)).files());
  });

  it('does not hold up a start while GitHub is down, and lets an operator start afresh', async () => {
    const old = await start();
    await old.publish('pings', PING);
    await currentLedger(github, old.api);
    await old.destroy();
    const [commits, pulls] = [github.commits(LEDGER), github.pulls()];

    const outage = github.outage();
    const early = await start();
    expect(await early.attempt()).toBe(201);
    outage.lift();
    await waitFor(
      async () => (await early.api.put('/policy/x', { review: 'none' })).status === 503,
      'the fence',
    );
    expect(github.pulls()).toEqual(pulls);
    await early.server.stop();

    const afresh = await start({ CONTRACTS_LEDGER_BRANCH: 'ledger-2' }, early.database);
    await afresh.publish('money', MONEY);
    await currentLedger(github, afresh.api, 'ledger-2');
    await afresh.server.stop();

    const mistaken = await start({}, early.database);
    await mistaken.publish('more', PING);
    expect(mistaken.server.output()).toContain("is not this registry's ledger");
    expect(github.commits(LEDGER)).toEqual(commits);
  });

  it('works under local review, and a checkout on Windows changes nothing', async () => {
    const old = await install();
    started.push(old);
    await decideLocally(old.api)(await submit(old.api, 'pings', PING), 'approve');
    const repository = path.join(old.server.dataDir, 'repository.git');
    const git = (...args: string[]) => execFileSync('git', args, { stdio: 'pipe' });
    await waitFor(() => git('-C', repository, 'rev-parse', '--verify', LEDGER), 'the ledger');
    await old.destroy();
    const checkout = newFolder();
    git('clone', '--config', 'core.autocrlf=true', '--branch', LEDGER, repository, checkout);

    const fresh = await install({ CONTRACTS_DATA_DIR: old.server.dataDir });
    started.push(fresh);
    expect((await fresh.run('restore', checkout)).stdout).toContain(
      '1 of 1 reviewed version match',
    );
    expect(await ok(fresh.api.get('/contracts/pings/latest'))).toMatchObject({
      id: 1,
      schema: PING,
    });
  });

  it('does not let a restore move review from GitHub to this machine', async () => {
    const old = await start();
    await old.publish('pings', PING);
    const id = await submit(old.api, 'pings', ping(1));
    const backup = newFolder();
    await old.run('backup', backup);
    const local = await install();
    started.push(local);
    expect((await local.run('restore', backup)).stdout).toContain('This registry is reviewed in');
    expect((await local.api.post(`/proposals/${id}/approve`)).status).toBe(409);
    expect(await ok(local.api.get('/contracts/pings/versions'))).toEqual([1]);
  });
});
