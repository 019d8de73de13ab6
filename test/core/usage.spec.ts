import { describe, expect, it } from '@jest/globals';
import {
  CLIENTS_PER_CALLER,
  OTHER_CLIENTS,
  UsageQueries,
  UsageRecorder,
  type VersionKey,
} from '#libs/registry';
import { PostgresStore, PostgresUsageWriter } from '#libs/storage';
import { proto } from '../support/protos.js';
import { ADMIN, Core, refusal } from './harness.js';

const core = new Core();
const queries = () => new UsageQueries(new PostgresStore(core.database).reader);
const writer = () => new PostgresUsageWriter(core.database);

const ID = 'string id = 1';
let contexts = 0;
const fresh = () => `:.usage${(contexts += 1)}:`;

async function reads(client: string, { subject, version }: VersionKey, more = {}, owner?: string) {
  const recorder = new UsageRecorder(writer());
  const caller = { id: `key:${client}`, name: client, owner, grants: [] };
  recorder.record(caller, undefined, {
    subject,
    version,
    role: 'consumer',
    byIdAlone: false,
    ...more,
  });
  await recorder.flush();
}

const inUse = ({ findings }: { findings: { rule: string }[] }) =>
  findings.filter(({ rule }) => rule === 'IN_USE');

/** `billing` reads money itself, and `shipping` writes a contract that imports it. */
async function usedMoney() {
  const context = fresh();
  const money = await core.publish(`${context}money.proto`, [ID]);
  const order = await core.publish(
    `${context}order`,
    proto(['GetUser user = 1'], { message: 'Order', imports: ['money.proto'] }),
  );
  await reads('billing', money, {}, 'acme/billing');
  await reads('shipping', order, { role: 'producer' }, 'ada');
  return { money, order };
}

describe('IN_USE', () => {
  const BOTH =
    /^It is in use by "billing" \(consumer of version 1, last seen \d{4}-\d\d-\d\d\); "shipping" \(producer through an import, /;

  it('names the clients that a deliberate break reaches, and asks their owners if the policy does', async () => {
    const { money } = await usedMoney();
    expect(inUse(await core.submit(money.subject, [ID, 'bool more = 2']))).toEqual([]);
    const breaking = await core.submit(money.subject, ['int64 id = 1'], {
      breakingReason: 'Numbers',
    });
    expect(inUse(breaking)).toMatchObject([
      {
        severity: 'warning',
        message: expect.stringMatching(BOTH),
        fix: expect.stringContaining('last start'),
      },
    ]);

    const reviewers = async () =>
      (await core.registry.reviews.details(breaking.proposalId)).reviewers;
    expect(await reviewers()).toEqual([]);
    await core.setPolicy(money.subject, { reviewByClientOwners: true });
    expect(await reviewers()).toEqual(['acme/billing', 'ada']);
  });

  it('names those of a deprecation and of a disabling, and blocks only the latter', async () => {
    const { money } = await usedMoney();
    const { lifecycle } = core.registry;
    const target = { subject: money.subject, selector: { version: 1 } };
    await core.setPolicy(money.subject, { rules: { lint: { IN_USE: 'error' } } });
    const deprecated = await lifecycle.deprecate(ADMIN, target, { reason: 'Old', successor: null });
    expect(inUse(deprecated)).toMatchObject([
      { severity: 'warning', message: expect.stringMatching(BOTH) },
    ]);
    expect((await refusal(lifecycle.disable(ADMIN, target))).rules).toEqual(['IN_USE']);
    await core.registry.policies.clear(ADMIN, money.subject);
    expect(inUse(await lifecycle.disable(ADMIN, target))).toHaveLength(1);
    expect(inUse(await lifecycle.enable(ADMIN, target))).toEqual([]);
  });

  it('names those of a retirement', async () => {
    const { order } = await usedMoney();
    const options = { retire: [order.subject], breakingReason: 'Gone' };
    const { proposal } = await core.registry.submissions.submit(ADMIN, [], options);
    expect(inUse(proposal!.changes[0]!)).toMatchObject([
      { message: expect.stringContaining('"shipping" (producer of version 1') },
    ]);
  });

  it.each([1, undefined])(
    'blocks the deletion of version %s where the policy says so, at merge too',
    async (version) => {
      const contract = await core.publish(`${fresh()}user`, [ID]);
      await core.setPolicy(contract.subject, { rules: { lint: { IN_USE: 'error' } } });
      const { id } = await core.proposeDeletion(contract.subject, version);
      await reads('late', contract);
      expect(await core.merge(id)).toMatchObject({
        state: 'failed',
        findings: expect.arrayContaining([expect.objectContaining({ rule: 'IN_USE' })]),
      });
      expect((await refusal(core.proposeDeletion(contract.subject, version))).rules).toEqual([
        'IN_USE',
      ]);
    },
  );
});

describe('the record of usage', () => {
  it('counts a read by id alone for each subject that has the id', async () => {
    const context = fresh();
    const [first, second] = [
      await core.publish(`${context}a`, [ID]),
      await core.publish(`${context}b`, [ID]),
    ];
    await reads('anywhere', first, { byIdAlone: true });
    await reads('only-a', first);
    const clientsOf = async ({ subject }: VersionKey) =>
      (await queries().ofSubject(ADMIN, subject)).map(({ client }) => client).sort();
    expect([await clientsOf(first), await clientsOf(second)]).toEqual([
      ['anywhere', 'only-a'],
      ['anywhere'],
    ]);
  });

  it('stays bounded under 100,000 names from replicas that come and go', async () => {
    const { subject } = await core.publish(`${fresh()}user`, [ID]);
    for (let replica = 0; replica < 10; replica++) {
      const recorder = new UsageRecorder(writer());
      for (let pod = 0; pod < 10_000; pod++) {
        recorder.record(ADMIN, `pod-${replica}-${pod}`, {
          subject,
          version: 1,
          role: 'consumer',
          byIdAlone: false,
        });
      }
      await recorder.flush();
    }
    const clients = (await queries().ofSubject(ADMIN, subject)).map(({ client }) => client);
    expect(clients.length).toBeLessThanOrEqual(CLIENTS_PER_CALLER + 1);
    expect(clients.length).toBeGreaterThanOrEqual(CLIENTS_PER_CALLER);
    expect(clients).toContain(OTHER_CLIENTS);
  });

  it('lists what nobody asks for and what is deprecated but used, and forgets old uses', async () => {
    const { money, order } = await usedMoney();
    const context = money.subject.split(':')[1];
    const caller = { ...ADMIN, grants: [{ role: 'reader' as const, context }] };
    const listed = async (show: 'used' | 'unused' | 'deprecated', since: Date) =>
      (await queries().summaries(caller, { show, since })).map(({ subject }) => subject);
    await core.registry.lifecycle.deprecate(
      ADMIN,
      { subject: money.subject, selector: {} },
      { reason: 'Old', successor: null },
    );
    const since = new Date(Date.now() + 1);
    await core.database.query(
      `UPDATE usage SET last_seen_at = now() + interval '1 hour' WHERE subject = $1`,
      [money.subject],
    );

    expect(await listed('used', new Date(0))).toEqual([money.subject, order.subject]);
    expect(await listed('unused', new Date(0))).toEqual([]);
    expect(await listed('unused', since)).toEqual([order.subject]);
    expect(await listed('deprecated', since)).toEqual([money.subject]);
    await writer().removeLastSeenBefore(since);
    expect(await listed('used', new Date(0))).toEqual([money.subject]);
    expect((await refusal(queries().ofSubject(caller, 'elsewhere'))).code).toBe('forbidden');
  });
});
