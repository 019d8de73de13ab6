import { describe, expect, it } from '@jest/globals';
import type { Caller } from '#libs/registry';
import { proto } from '../support/protos.js';
import { ADMIN, Core, refusal } from './harness.js';

const core = new Core();

const [ID, NAME, AGE] = ['string id = 1', 'string name = 2', 'int32 age = 3'];
const rules = (...names: string[]) => ({
  domainRules: names.map((name) => ({ name, type: 'ENCRYPT' })),
});
const rulesOf = ({ findings }: { findings: { rule: string }[] }) =>
  findings.map(({ rule }) => rule);

/** Each test has a context, so that its types and paths meet no other's. */
let contexts = 0;
const fresh = () => `:.own${(contexts += 1)}:`;

describe('what a new version inherits', () => {
  it('is its compatibility group, so that a break is still a break', async () => {
    const subject = `${fresh()}user`;
    await core.setPolicy(subject, { confluent: { compatibilityGroup: 'major' } });
    await core.publish(subject, [ID], { metadata: { properties: { major: '1' } } });
    expect((await refusal(core.submit(subject, ['int64 id = 1']))).code).toBe('incompatible');
    const next = await core.publish(subject, ['int64 id = 1'], {
      metadata: { properties: { major: '2' } },
    });
    expect(next).toMatchObject({ state: 'published', semver: '2.0.0' });
  });

  it('is its rules and metadata, under the override and with its own number', async () => {
    const subject = `${fresh()}user`;
    const properties = { team: 'shop', 'confluent:version': '1' };
    await core.publish(subject, [ID], { ruleSet: rules('pii'), metadata: { properties } });
    await core.setPolicy(subject, { confluent: { overrideRuleSet: rules('audit') } });
    expect(await core.publish(subject, [ID, NAME])).toMatchObject({
      ruleSet: rules('pii', 'audit'),
      metadata: { properties: { team: 'shop', 'confluent:version': '2' } },
    });
    expect((await core.submit(subject, [ID, NAME])).isNew).toBe(false);
  });

  it('is a rule that was merged while it waited', async () => {
    const subject = `${fresh()}user`;
    await core.publish(subject, [ID]);
    const second = await core.submit(subject, [ID], { ruleSet: rules('pii') });
    const third = await core.submit(subject, [ID, NAME]);
    await core.merge(second.proposalId);
    await core.merge(third.proposalId);
    expect(await core.latest(subject)).toMatchObject({ version: 3, ruleSet: rules('pii') });
  });

  it('is what was merged while it waited, in place of what it inherited first', async () => {
    const subject = `${fresh()}user`;
    const metadata = (team: string) => ({ properties: { team } });
    await core.publish(subject, [ID], { ruleSet: rules('audit'), metadata: metadata('shop') });
    const changed = { ruleSet: rules('audit', 'pii'), metadata: metadata('legal') };
    const second = await core.submit(subject, [ID], changed);
    const third = await core.submit(subject, [ID, NAME]);
    await core.merge(second.proposalId);
    const { changes } = await core.registry.reviews.details(third.proposalId);
    expect(changes[0].findings).toEqual([]);
    await core.merge(third.proposalId);
    expect(await core.latest(subject)).toMatchObject({ version: 3, ...changed });
  });

  it('is not a rule that it was sent to drop, or that it names others in place of', async () => {
    const subject = `${fresh()}user`;
    await core.publish(subject, [ID], { ruleSet: rules('audit') });
    await core.publish(subject, [ID], { ruleSet: rules('audit', 'pii') });
    const back = await core.publish(subject, [ID], { ruleSet: rules('audit') });
    expect([back.ruleSet, rulesOf(back)]).toEqual([rules('audit'), ['RULE_REMOVED']]);

    const fourth = await core.submit(subject, [ID], { ruleSet: rules('audit', 'pii') });
    const fifth = await core.submit(subject, [ID, NAME], { ruleSet: rules('mask') });
    await core.merge(fourth.proposalId);
    await core.merge(fifth.proposalId);
    const latest = await core.latest(subject);
    expect(latest.ruleSet).toEqual(rules('mask'));
    expect(rulesOf(latest)).toEqual(['RULE_REMOVED', 'RULE_REMOVED']);
  });

  it('is no rule of a lower version that merges late, whose reviewer is told', async () => {
    const subject = `${fresh()}user`;
    await core.publish(subject, [ID]);
    const second = await core.submit(subject, [ID], { ruleSet: rules('pii') });
    await core.publish(subject, [ID, NAME]);
    const { changes } = await core.registry.reviews.details(second.proposalId);
    expect(changes[0].findings).toMatchObject([
      { rule: 'RULE_REMOVED', message: expect.stringContaining('version 3') },
    ]);
  });

  it('ends with an empty rule set, which gets a warning', async () => {
    const subject = `${fresh()}user`;
    await core.publish(subject, [ID], { ruleSet: rules('pii') });
    const next = await core.publish(subject, [ID], { ruleSet: {} });
    expect(next).toMatchObject({ version: 2, state: 'published', ruleSet: null });
    expect(next.findings).toMatchObject([{ rule: 'RULE_REMOVED', severity: 'warning' }]);
  });

  it('is its path, so that importers get the new version', async () => {
    const context = fresh();
    await core.publish(`${context}user`, [ID], { path: 'people/user.proto' });
    expect(await core.publish(`${context}user`, [ID, NAME])).toMatchObject({
      path: 'people/user.proto',
      findings: [],
    });
    const importer = proto(['GetUser user = 1'], {
      message: 'Order',
      imports: ['people/user.proto'],
    });
    expect((await core.submit(`${context}order`, importer)).references).toMatchObject([
      { version: 2 },
    ]);

    const moved = await core.submit(`${context}user`, [ID, NAME, AGE], { path: 'user.proto' });
    expect(rulesOf(moved)).toContain('PATH_CHANGED');
  });
});

describe('a policy', () => {
  it('keeps the rules that a change does not name', async () => {
    const scope = fresh();
    await core.setPolicy(scope, { rules: { lint: { FIELD_LOWER_SNAKE_CASE: 'error' } } });
    const { own } = await core.setPolicy(scope, { rules: { maxBytes: 500 } });
    expect(own).toEqual({ rules: { lint: { FIELD_LOWER_SNAKE_CASE: 'error' }, maxBytes: 500 } });
    expect((await core.setPolicy(scope, { rules: { lint: null } })).own).toEqual({
      rules: { maxBytes: 500 },
    });
  });
});

describe('a refusal', () => {
  it('names no subject of a batch that the caller may not read', async () => {
    const context = fresh();
    const [mine, secret] = [`${context}mine`, `${context}takeover-plan`];
    const batch = [mine, secret].map((subject, n) => ({
      subject,
      schema: proto([ID], { package: `p${n}` }),
    }));
    const { submissions, deletions } = core.registry;
    await submissions.submit(ADMIN, batch);
    const grants = [{ role: 'writer', context: context.slice(1, -1), subjects: 'mine' }] as const;
    const caller: Caller = { id: 'team', name: 'team', grants };
    for (const call of [
      () => deletions.deleteVersion(caller, mine, { version: 1 }),
      () => deletions.deleteSubject(caller, mine),
      () => submissions.submitOne(caller, { subject: mine, schema: proto([ID]), supersedes: 1 }),
    ]) {
      const { code, message } = await refusal(call());
      expect(code).toBe('forbidden');
      expect(message).toMatch(/^Proposal \d+ changes subjects that team may not read\./);
    }
  });
});

describe('an import', () => {
  function importing(subject: string, schema: string, id: number) {
    const { parser, importer } = core.confluent();
    const request = {
      schemaType: 'PROTOBUF',
      schema,
      references: [],
      metadata: null,
      ruleSet: null,
      normalize: false,
    } as const;
    return async (deleted: boolean) => {
      await core.setPolicy(subject, { mode: 'IMPORT' });
      const parsed = await parser.parse(
        ADMIN,
        subject,
        { ...request, references: [] },
        await core.registry.policies.inForce(subject),
      );
      return importer.save(ADMIN, await importer.read(parsed), { id, version: 1, deleted });
    };
  }

  it('cannot undo a reviewed deletion', async () => {
    const subject = `${fresh()}user`;
    const { id, text } = await core.publish(subject, [ID]);
    await core.delete(subject, 1);
    expect((await refusal(importing(subject, text, id!)(false))).message).toContain(
      'an import cannot undo',
    );
    expect(await core.history(subject)).toEqual(['1 deleted 1.0.0']);
  });

  it('cannot delete what is still imported', async () => {
    const context = fresh();
    const { id, text } = await core.publish(`${context}user.proto`, [ID]);
    await core.publish(
      `${context}order`,
      proto(['GetUser user = 1'], { message: 'Order', imports: ['user.proto'] }),
    );
    expect((await refusal(importing(`${context}user.proto`, text, id!)(true))).code).toBe(
      'still-imported',
    );
  });
});
