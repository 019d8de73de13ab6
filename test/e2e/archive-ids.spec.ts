import {
  afterAll,
  afterEach,
  beforeAll,
  beforeEach,
  describe,
  expect,
  it,
  jest,
} from '@jest/globals';
import { MONEY, ok, ORDER, PING, proposalWith, submit } from '../support/archive.js';
import { startGitHub, type GitHub } from '../support/github/index.js';
import { install, type Installation } from '../support/installation.js';
import { checkOut, currentLedger, decideOn, LEDGER, pullOf, QUICK } from '../support/ledger.js';
import { startPostgres, type PrivatePostgres } from '../support/postgres.js';
import { proto } from '../support/protos.js';
import { queryOn, takeSnapshot, type Snapshot } from '../support/snapshots.js';
import { waitFor } from '../support/wait.js';

jest.setTimeout(300_000);

const text = (message: string) => proto(['string id = 1'], { message });

describe('an id', () => {
  let github: GitHub;
  let postgres: PrivatePostgres;
  let registry: Installation;

  async function start(env = {}) {
    registry = await install({ ...github.env, ...QUICK, ...env }, { ...postgres, drop });
  }
  async function drop() {
    await queryOn(postgres, `DROP DATABASE ${postgres.settings.database} WITH (FORCE)`, 'postgres');
  }
  async function putBack(snapshot: Snapshot) {
    await postgres.kill();
    snapshot.putBack();
    await postgres.restart();
  }

  /** Waits out the 503s of a registry that is catching up. */
  const post = (path: string, body: object) =>
    waitFor(async () => {
      const answer = await registry.api.post(path, body);
      return answer.status !== 503 && answer;
    }, `an answer to POST ${path}`).then((answer) => ok(Promise.resolve(answer)));
  const schemaOf = async (id: number) => (await registry.api.get(`/schemas/ids/${id}`)).body.schema;
  const latest = (subject: string) =>
    waitFor(() => ok(registry.api.get(`/contracts/${subject}/latest`)), `${subject} to be served`);
  const register = async (subject: string): Promise<number> =>
    (await post('/contracts', { subject, schema: text(subject) })).id;

  async function publish(subject: string, schema = text(subject), more = {}) {
    const { proposal } = await post('/contracts', { subject, schema, ...more });
    await decideOn(github, registry.api)(proposal.id, 'approve');
    return latest(subject);
  }

  /** Keeps the ledger from being written for as long as the registry will serve without it. */
  async function publishAndCrash(subject: string, schema = text(subject), more = {}) {
    const { api } = registry;
    await currentLedger(github, api);
    github.refuseBranch(LEDGER);
    github.inject({ kind: 'error', route: 'POST /graphql', times: Infinity });
    const id = await submit(api, subject, schema, more);
    github.merge(await pullOf(api, id));
    const { state } = await waitFor(async () => {
      const proposal = await ok(api.get(`/proposals/${id}`));
      return (proposal.state === 'merged' || proposal.lastError) && proposal;
    }, 'the merge to be noticed');
    if (state !== 'merged') github.liftFaults();
    const served = await latest(subject);
    await registry.server.kill();
    github.liftFaults();
    return served;
  }

  beforeAll(async () => void (postgres = await startPostgres()));
  beforeEach(async () => void (github = await startGitHub()));
  afterEach(async () => {
    await registry.destroy();
    await github.stop();
  });
  afterAll(() => postgres.close());

  it('comes back by itself after a snapshot that was level with the ledger', async () => {
    await start();
    await publish('First');
    await currentLedger(github, registry.api);
    await registry.server.stop();
    const snapshot = await takeSnapshot(postgres);
    await start();
    const second = await publishAndCrash('Second');
    expect(second.id).toBe(2);

    await putBack(snapshot);
    await start();
    expect((await publish('Third')).id).toBeGreaterThan(2);
    expect(await latest('Second')).toEqual(second);
    expect(await schemaOf(2)).toContain('message Second');
  });

  it('comes back from Git alone, with its path, references, metadata and rules', async () => {
    await start();
    await publish('money', MONEY, { path: 'shop/money.proto' });
    await publish('pings', PING);
    const metadata = { properties: { owner: 'shop' } };
    const ruleSet = { domainRules: [{ name: 'hide', type: 'ENCRYPT', tags: ['PII'] }] };
    const settings = { defaultMetadata: metadata, defaultRuleSet: ruleSet };
    await ok(registry.api.put('/config/orders', settings));
    const served = await publishAndCrash('orders', ORDER, { path: 'shop/order.proto' });
    expect(served).toMatchObject({ id: 3, path: 'shop/order.proto' });

    await drop();
    await start();
    expect((await registry.run('restore', checkOut(github))).status).toBe(0);
    expect(await latest('orders')).toEqual(served);
    expect(await ok(registry.api.get('/schemas/ids/3'))).toMatchObject({
      references: [{ name: 'shop/money.proto', subject: 'money', version: 1 }],
      metadata,
      ruleSet,
    });
  });

  it('is not given twice without review, though the ledger never had it', async () => {
    await start();
    await publish('First');
    await currentLedger(github, registry.api);
    const snapshot = await takeSnapshot(postgres);
    const given = [1];
    for (const subject of ['Second', 'Third', 'Fourth']) {
      await waitFor(() => ok(registry.api.put('/policy', { review: 'none' })), 'a write');
      const outage = github.outage();
      given.push(await register(subject));
      await putBack(snapshot);
      outage.lift();
    }
    expect(given.slice(0, 2)).toEqual([1, 2]);
    expect(new Set(given).size).toBe(4);
  });

  it('is not given twice where no ledger is kept, and a clean restart skips none', async () => {
    await start({ CONTRACTS_LEDGER: 'false', CONTRACTS_REVIEW: 'none' });
    const first = await register('First');
    const snapshot = await takeSnapshot(postgres);
    const second = await register('Second');
    await putBack(snapshot);
    expect([first, second, await register('Third')]).toEqual([1, 2, 10_002]);
  });

  it('is not given by a new database before it has seen the ledger', async () => {
    const outage = github.outage();
    await start({ CONTRACTS_REVIEW: 'none' });
    const refused = await registry.api.post('/contracts', { subject: 'early', schema: PING });
    expect(refused).toMatchObject({ status: 503, body: { code: 'restore-needed' } });
    outage.lift();
    expect(await register('Early')).toBe(1);
  });

  it('is not taken from a ledger that someone else has written', async () => {
    await start();
    await publish('First');
    const snapshot = await takeSnapshot(postgres);
    await publish('Second');
    github.push(LEDGER, { 'NOTES.md': 'Pushed by hand.\n' });
    await putBack(snapshot);

    const refusal = async () => (await registry.api.put('/policy/x', { review: 'none' })).body;
    await waitFor(async () => /contracts restore/.test((await refusal()).detail), 'the fence');
    expect(await schemaOf(2)).toBeUndefined();
    expect((await registry.run('restore', checkOut(github))).status).toBe(0);
    expect(await schemaOf(2)).toContain('message Second');
  });

  it('is kept where the database shows no sign of having gone back', async () => {
    await start();
    await publish('First');
    const open = await submit(registry.api, 'Third', text('Third'));
    const number = await pullOf(registry.api, open);
    const snapshot = await takeSnapshot(postgres);
    await publish('Second');
    await registry.server.kill();
    await putBack(snapshot);
    await queryOn(postgres, 'SELECT mark_continuous()');

    github.merge(number);
    await start();
    await proposalWith(registry.api, open, 'state', 'merged');
    expect((await latest('Third')).id).toBeGreaterThan(2);
    expect(await schemaOf(2)).toContain('message Second');
  });
});
