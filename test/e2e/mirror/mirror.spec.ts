import { beforeAll, describe, expect, it } from '@jest/globals';
import { INSTALL_TIMEOUT_MS, NEEDS, nodeClient, pythonClient } from '../../clients/run.js';
import { basic } from '../../support/access/callers.js';
import { at, avro, protobuf } from '../../support/confluent.js';
import { accessibilityFaults, open } from '../../support/console/browser.js';
import { BrowserStage, button, CHROMIUM, region, shows } from '../../support/console/stage.js';
import { scrape } from '../../support/metrics.js';
import { runProduct } from '../../support/product.js';
import { proto } from '../../support/protos.js';
import { describeNeeding } from '../../support/requirements.js';
import { ReviewStage } from '../../support/review.js';
import { waitFor } from '../../support/wait.js';
import { QUICK, statusOnce, TargetStage } from './stage.js';

const target = new TargetStage(basic('gate', 's3cret'));
const env: Record<string, string> = {
  ...QUICK,
  CONTRACTS_MIRROR_USER: 'gate',
  CONTRACTS_MIRROR_PASSWORD: 's3cret',
  SCHEMA_REGISTRY_HOST: 'registry',
};
beforeAll(() => void (env.CONTRACTS_MIRROR_URL = target.url));
const stage = new ReviewStage(env);

const contracts = (...args: string[]) => runProduct(args, { CONTRACTS_URL: stage.server.url });
const record = (name: string, ...fields: string[]) => avro(fields, name).schema;
const AVRO = { schemaType: 'AVRO' };

async function deleteVersion(subject: string, version: number) {
  const { body } = await stage.api.delete(
    `/contracts/${encodeURIComponent(subject)}/versions/${version}`,
  );
  stage.github.merge(await stage.pullNumber(body.id));
  await stage.reaches(body.id, 'merged');
}

describe('the mirror', () => {
  it('registers what is merged, with its references, metadata, rules and context', async () => {
    const money = (...more: string[]) =>
      proto(['int64 cents = 1', ...more], { package: 'shop', message: 'Money' });
    const rejected = await stage.propose(':.eu:money', money('bool never = 9'), {
      path: 'money.proto',
    });
    stage.github.close(rejected.number);
    await stage.reaches(rejected.id, 'rejected');
    await stage.publish(':.eu:money', money());
    const order = proto(['Money total = 1', 'google.rpc.Status status = 2'], {
      package: 'shop',
      message: 'Order',
      imports: ['money.proto', 'google/rpc/status.proto'],
    });
    const stated = {
      metadata: { properties: { team: 'shop' } },
      ruleSet: {
        domainRules: [{ name: 'pii', kind: 'TRANSFORM', mode: 'WRITEREAD', type: 'ENCRYPT' }],
      },
    };
    await stage.submit(':.eu:money', money('bool pending = 2'));
    await stage.publish(':.eu:order', order, stated);

    const [there] = await target.holding(':.eu:order', 1);
    expect(there).toMatchObject(stated);
    expect(there.references).toContainEqual({ name: 'money.proto', subject: 'money', version: 1 });
    expect(await target.versions(':.eu:money')).toMatchObject([
      { version: 1, schema: expect.not.stringMatching(/never|pending/) },
    ]);
    await statusOnce(stage.api, ({ mirrored }) => mirrored === 2, 'both to be recorded');
    expect((await stage.api.get('/contracts/:.eu:money/mirror')).body).toMatchObject([
      { version: 2, state: 'registered', targetVersion: 1, targetId: 1 },
    ]);
    expect((await contracts('mirror', ':.eu:money')).stdout).toMatch(/2 +1 +registered +1 +1/);
  });

  it('keeps `latest` right through a comment, a return to an earlier schema, and deletions', async () => {
    const [first, second] = [record('Cart', 'id'), record('Cart', 'id', 'note?')];
    for (const schema of [first, ` ${first}`, second, first])
      await stage.publish('cart', schema, AVRO);
    const fieldsOf = (versions) => versions.map(({ schema }) => JSON.parse(schema).fields.length);
    expect(fieldsOf(await target.holding('cart', 3))).toEqual([1, 2, 1]);

    await deleteVersion('cart', 1);
    await deleteVersion('cart', 3);
    expect((await target.holding('cart', 2)).map(({ version }) => version)).toEqual([1, 3]);
    expect((await target.api.get(`${at('cart')}/versions?deleted=true`)).body).toEqual([1, 2, 3]);
    expect(target.requests.filter(({ path }) => path.includes('permanent'))).toEqual([]);
  });

  it('puts a refusal in the pull request, and lets it hold up no other subject', async () => {
    await stage.publish('strict', record('Strict', 'id', 'name'), AVRO);
    await target.holding('strict', 1);
    await target.api.put('/config/strict', { compatibility: 'FULL' });
    const { id, number } = await stage.propose('strict', record('Strict', 'id'), AVRO);
    await waitFor(
      () => stage.github.pull(number).body.includes('MIRROR_REFUSED'),
      'the refusal in the pull request',
    );
    expect(stage.github.pull(number).body).not.toContain('oldSchema');

    stage.github.merge(number);
    await stage.reaches(id, 'merged');
    await stage.publish('strict', record('Strict', 'id', 'name?'), AVRO);
    await stage.publish('other', record('Other', 'id'), AVRO);
    await target.holding('other', 1);
    const status = await statusOnce(
      stage.api,
      ({ waiting, refusals }) => waiting === 2 && refusals.length,
      'the refusal',
    );
    expect(status.refusals).toMatchObject([
      { subject: 'strict', version: 2, error: expect.stringContaining('incompatible') },
    ]);
    expect((await contracts('mirror')).stdout).toMatch(/2 waiting[^]*refused: strict_2/);
    expect(await scrape(stage.api)).toMatchObject({
      contracts_mirror_refused_versions: 1,
      contracts_mirror_up: 1,
    });

    await target.api.delete('/config/strict');
    await target.holding('strict', 3);
  });

  it('waits out an outage while contracts are published, and says so', async () => {
    target.faultOf = () => 503;
    await stage.publish('during', record('During', 'id'), AVRO);
    const { error } = await statusOnce(
      stage.api,
      ({ error, waiting }) => error && waiting === 1,
      'the outage to show',
    );
    expect(error).toContain('HTTP 503');
    target.faultOf = () => undefined;
    await target.holding('during', 1);
    await statusOnce(
      stage.api,
      ({ error, waiting }) => !error && waiting === 0,
      'the outage to end',
    );
  });

  it('lists what no merge approved, and takes it to review with its import', async () => {
    const part = proto(['string id = 1'], { package: 'side', message: 'Part' });
    const whole = proto(['Part part = 1'], {
      package: 'side',
      message: 'Whole',
      imports: ['side/part.proto'],
    });
    await target.api.post(`${at('part')}/versions`, protobuf(part));
    await target.api.post(`${at('whole')}/versions`, {
      ...protobuf(whole),
      references: [{ name: 'side/part.proto', subject: 'part', version: 1 }],
    });
    const { unapproved } = await statusOnce(
      stage.api,
      ({ unapproved }) => unapproved.length === 2,
      'both to be found',
    );
    expect(unapproved).toEqual([
      { subject: 'part', version: 1 },
      { subject: 'whole', version: 1 },
    ]);

    const { id, changes } = JSON.parse(
      (await contracts('mirror', 'whole', '--propose', '1', '--json')).stdout,
    );
    expect(changes).toHaveLength(2);
    expect(await stage.latest('whole')).toBeUndefined();
    stage.github.merge(await stage.pullNumber(id));
    await statusOnce(
      stage.api,
      ({ unapproved, waiting }) => unapproved.length + waiting === 0,
      'them to be approved',
    );
    expect(await target.versions('whole')).toHaveLength(1);
    expect(
      (await stage.api.post('/mirror/proposals', { subject: 'whole', version: 1 })).status,
    ).toBe(404);
  });

  it('registers again what the other registry has lost', async () => {
    await target.api.delete(at('other'));
    await waitFor(
      async () => (await target.versions('other'))[0]?.version === 2,
      'it to come back',
    );
  });

  it('is tried by doctor, and named where SCHEMA_REGISTRY_HOST is set', async () => {
    expect(stage.server.output()).toMatch(
      /SCHEMA_REGISTRY_HOST is not used.*embedded.*CONTRACTS_MIRROR_URL/,
    );
    expect(stage.server.output()).not.toContain('s3cret');
    const doctor = async (more: object) =>
      (await runProduct(['doctor'], { ...env, ...more })).stdout;
    expect(await doctor({})).toMatch(/ok +Mirror/);
    expect(await doctor({ CONTRACTS_MIRROR_PASSWORD: 'wrong' })).toMatch(
      /failed +Mirror.*CONTRACTS_MIRROR_PASSWORD/,
    );
    expect(await doctor({ CONTRACTS_MIRROR_MODE: 'import' })).toMatch(
      /failed +Mirror.*needs IMPORT/,
    );
  });
});

describeNeeding(
  [...NEEDS.python, ...NEEDS.node],
  'stock clients that know only the other registry',
  () => {
    it(
      'write and read a record of a contract that was merged here',
      async () => {
        const [python, node] = await Promise.all([pythonClient(), nodeClient()]);
        const schema = record('User', 'id');
        await stage.publish('users-value', schema, AVRO);
        await target.holding('users-value', 1);
        const job = { url: target.api.url, topic: 'users', schemaType: 'AVRO' as const, schema };
        const [{ bytes }] = await python({ ...job, value: { id: 'u-1' } });
        expect(await node({ ...job, bytes })).toEqual([{ value: { id: 'u-1' } }]);
      },
      INSTALL_TIMEOUT_MS,
    );
  },
);

describeNeeding(CHROMIUM, "the console's page of the mirror", () => {
  const browser = new BrowserStage(() => stage.server.url);

  it('takes an unapproved version to review', async () => {
    await target.api.post(`${at('stray')}/versions`, avro(['id'], 'Stray'));
    await statusOnce(stage.api, ({ unapproved }) => unapproved.length, 'it to be found');
    const page = await browser.newPage();
    await open(page, 'ui/mirror');
    await shows(region(page, 'There without approval'), 'stray');
    expect(await accessibilityFaults(page)).toEqual([]);
    await button(page, 'Propose it').click();
    await shows(page.locator('h1'), 'Add contract stray_1');
  });
});
