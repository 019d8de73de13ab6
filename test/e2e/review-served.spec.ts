import { beforeAll, describe, expect, it } from '@jest/globals';
import { ADMIN_TOKEN, bearer, withKey } from '../support/access/callers.js';
import { http } from '../support/http.js';
import { proto } from '../support/protos.js';
import { ReviewStage, V1 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

const PUBLIC_URL = 'https://contracts.example.com/registry';
const money = (...more: string[]) => proto(['int64 cents = 1', ...more], { package: 'money' });
const bill = (name: string, ...more: string[]) =>
  proto(['money.GetUser total = 1', ...more], { package: name, imports: ['money.proto'] });
const rule = (expr: string) => ({
  domainRules: [{ name: 'mask', kind: 'TRANSFORM', mode: 'WRITE', type: 'CEL_FIELD', expr }],
});
const pointingAt = (subject: string) => ({ references: [{ name: 'money.proto', subject }] });

describe.each(['versions', 'tree'])('a reviewer in the %s layout', (layout) => {
  const stage = new ReviewStage({
    CONTRACTS_LAYOUT: layout,
    CONTRACTS_PUBLIC_URL: `${PUBLIC_URL}/`,
  });
  const FIRST = {
    ...pointingAt('money'),
    metadata: { properties: { owner: 'billing' } },
    ruleSet: rule('value'),
  };

  async function bodyOfChange(name: string, change: object) {
    await stage.publish(name, bill(name), FIRST);
    const { id, number } = await stage.propose(name, bill(name), { ...FIRST, ...change });
    return { id, number, body: stage.github.pull(number).body };
  }

  beforeAll(async () => {
    await stage.publish('money', money());
    await stage.api.put('/policy/rogue', { review: 'none' });
    await stage.api.post('/contracts', { subject: 'rogue', schema: money('string smuggled = 2') });
  });

  const MEMBERS = {
    schema: [{ schema: bill('schema', 'bool paid = 2') }, /^\+ {2}bool paid = 2;$/m],
    path: [{ path: 'moved/bill.proto' }, /### Path[^]*^-path\n\+moved\/bill.proto$/m],
    references: [
      pointingAt('rogue'),
      /`money.proto` is now `rogue_1`, which \*\*was published without review\*\*. It was `money_1`[^]*\+ {2}string smuggled/,
    ],
    metadata: [
      { metadata: { properties: { owner: 'nobody' } } },
      /^-metadata.properties.owner: "billing"\n\+metadata.properties.owner: "nobody"$/m,
    ],
    ruleSet: [{ ruleSet: rule('"hidden"') }, /^\+ruleSet.domainRules\[0\].expr: "\\"hidden\\""$/m],
  } as const;

  it.each(Object.entries(MEMBERS))(
    'sees a change of %s alone, and its merge serves it',
    async (member, [change, shown]) => {
      const name = member.toLowerCase();
      const { id, number, body } = await bodyOfChange(name, change);
      expect(body).toMatch(shown);
      expect(body.match(/^### (Rules|Path|Imports|Metadata|Diff)$/gm)).toHaveLength(1);
      const before = await stage.latest(name);
      stage.github.merge(number);
      await stage.reaches(id, 'merged');
      expect((await stage.latest(name))[member]).not.toEqual(before[member]);
    },
  );

  it("is tried on every member that Confluent's API serves of a version", async () => {
    const { body } = await stage.api.get('/subjects/schema/versions/1');
    const identifying = ['subject', 'version', 'id', 'guid', 'schemaType', 'ts', 'deleted'];
    const members = Object.keys(body).filter((member) => !identifying.includes(member));
    expect([...members, 'path'].sort()).toEqual(Object.keys(MEMBERS).sort());
  });

  it('sees a rule whole beside long metadata, and is told at the top where the rest is', async () => {
    const properties = Object.fromEntries(
      Array.from({ length: 900 }, (_, n) => [`note${n}`, 'x'.repeat(80)]),
    );
    const { id, body } = await bodyOfChange('long', {
      metadata: { properties },
      ruleSet: rule('"rewritten"'),
    });
    expect(body.split('\n\n')[1]).toContain(
      `**This is cut short.** The whole is [in the console](${PUBLIC_URL}/ui/proposals/${id})`,
    );
    expect(body).toMatch(/### Rules[^]*rewritten[^]*### Metadata/);
    const details = (await stage.api.get(`/proposals/${id}/details`)).body;
    expect(details.changes[0].served.metadata).toContain('note899');
  });

  it("sees an unreviewed import that a reviewer's edit adds", async () => {
    const { number, file } = await stage.propose('edited', V1);
    const schema = proto(['string id = 1'], { imports: ['rogue'] });
    stage.github.edit(number, { [layout === 'tree' ? 'contracts/edited.proto' : file]: schema });
    await waitFor(
      () => stage.github.pull(number).body.includes('published without review:** `rogue_1`'),
      'the warning',
    );
  });
});

describe('a proposer whose key has an owner', () => {
  const stage = new ReviewStage(
    { CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN, GITHUB_AUTO_MERGE: 'true' },
    { collaborators: { ada: 'write' } },
  );

  it('is named, and neither lifts a held check nor sets off a merge by approving', async () => {
    const { github } = stage;
    const admin = http(stage.server.url, bearer(ADMIN_TOKEN));
    await admin.put('/policy/own', { independentApproval: true });
    stage.api = await withKey(admin, {
      name: 'laptop',
      grants: [{ role: 'writer' }],
      owner: 'Ada',
    });
    const { id, number } = await stage.propose('own');
    expect(github.pull(number).body).toContain('submitted by `laptop`, a key of `Ada`.');

    github.approve(number, { by: 'ada' });
    await waitFor(async () => (await stage.proposal(id)).approvers.length, 'the approval');
    await stage.hasRead('GET /pulls/{pull_number}/reviews', 2);
    expect(github.pull(number).state).toBe('open');
    expect(github.statuses(github.pull(number).headSha)).toMatchObject([{ state: 'pending' }]);

    github.approve(number);
    await stage.check(number, 'success');
    await stage.reaches(id, 'merged');
  });
});
