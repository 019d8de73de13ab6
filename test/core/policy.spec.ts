import { describe, expect, it } from '@jest/globals';
import { COMPATIBILITY_LEVELS } from '#libs/registry';
import { proto } from '../support/protos.js';
import { ADMIN, Core, refusal } from './harness.js';

const core = new Core();
const ID = 'string id = 1';

const withMessages = (...names: string[]) =>
  `syntax = "proto3";\npackage p;\n${names.map((name) => `message ${name} {}\n`).join('')}`;

describe('compatibility levels', () => {
  // To Confluent, a reader must have every message of the writer. History: ABC, then AB.
  const ACCEPTED = {
    NONE: ['A', 'ABC', 'ABCD', 'ABD'],
    BACKWARD: ['ABC', 'ABCD', 'ABD'],
    BACKWARD_TRANSITIVE: ['ABC', 'ABCD'],
    FORWARD: ['A'],
    FORWARD_TRANSITIVE: ['A'],
    FULL: [],
    FULL_TRANSITIVE: [],
  };

  it.each(COMPATIBILITY_LEVELS)('%s', async (level) => {
    await core.setPolicy(level, { compatibility: 'NONE', enforce: ['confluent'], review: 'none' });
    await core.submit(level, withMessages(...'ABC'));
    await core.submit(level, withMessages(...'AB'));
    await core.setPolicy(level, { compatibility: level });
    const accepted = [];
    for (const names of ACCEPTED.NONE) {
      const input = { subject: level, schema: withMessages(...names) };
      const [report] = await core.registry.submissions.check(ADMIN, [input]);
      if (report?.ok) accepted.push(names);
    }
    expect(accepted).toEqual(ACCEPTED[level]);
  });

  it.each([
    ['FORWARD', true],
    ['FORWARD_TRANSITIVE', false],
    ['FULL', true],
    ['FULL_TRANSITIVE', false],
  ] as const)('%s looks at older versions, or does not', async (compatibility, ok) => {
    const subject = `older ${compatibility}`;
    await core.setPolicy(subject, { compatibility: 'NONE', review: 'none' });
    await core.submit(subject, withMessages(...'A'));
    await core.submit(subject, withMessages(...'AB'));
    await core.setPolicy(subject, { compatibility });
    const input = { subject, schema: `// Again.\n${withMessages(...'AB')}` };
    expect(await core.registry.submissions.check(ADMIN, [input])).toMatchObject([{ ok }]);
  });
});

describe('policy', () => {
  it('blocks the enforced classes, and warns of the others', async () => {
    await core.publish('classes', [ID]);
    const renamed = await core.submit('classes', ['string key = 1']);
    expect(renamed.findings).toMatchObject([{ severity: 'warning', breaks: ['json', 'source'] }]);
    await core.setPolicy('classes', { enforce: ['json'] });
    expect((await refusal(core.submit('classes', ['string other = 1']))).code).toBe('incompatible');
    expect((await core.merge(renamed.proposalId)).state).toBe('failed');
  });

  it('is inherited member by member, from the registry through the context', async () => {
    const { policies } = core.registry;
    await core.setPolicy(undefined, { reviewers: ['platform'] });
    await core.setPolicy(':.team:', { compatibility: 'FULL', rules: { maxBytes: 900 } });
    await core.setPolicy(':.team:a', { review: 'none', rules: { requiredFields: ['id'] } });
    expect(await policies.inForce(':.team:a')).toMatchObject({
      reviewers: ['platform'],
      compatibility: 'FULL',
      review: 'none',
      rules: { maxBytes: 900, requiredFields: ['id'] },
    });
    expect(await policies.inForce('a')).toMatchObject({ compatibility: 'BACKWARD', rules: {} });
    await core.setPolicy(':.team:', { compatibility: null });
    expect((await policies.clear(ADMIN, ':.team:a')).inForce).toMatchObject({
      compatibility: 'BACKWARD',
      review: 'required',
    });
  });

  it('publishes at once without review, unless the same proposal needs one', async () => {
    await core.setPolicy(':.free:', { review: 'none' });
    expect(await core.submit(':.free:a', [ID])).toMatchObject({
      state: 'published',
      id: 1,
      proposal: null,
    });
    const mixed = [':.free:b', 'reviewed'].map((subject) => ({ subject, schema: proto([ID]) }));
    const { added } = await core.registry.submissions.submit(ADMIN, mixed);
    expect(added.map(({ state }) => state)).toEqual(['pending', 'pending']);
  });

  it('takes no change in a read-only mode', async () => {
    await core.publish('frozen', [ID]);
    await core.setPolicy('frozen', { mode: 'READONLY' });
    expect((await refusal(core.submit('frozen', [ID, 'bool a = 2']))).code).toBe('read-only');
    expect((await refusal(core.proposeDeletion('frozen'))).code).toBe('read-only');
    expect((await core.submit('frozen', [ID])).isNew).toBe(false);
  });
});

describe("a team's rules", () => {
  it('turn a lint rule off, or make it block', async () => {
    const { findings } = await core.submit(':.lint:warned', ['string userId = 1']);
    expect(findings).toMatchObject([{ rule: 'FIELD_LOWER_SNAKE_CASE', severity: 'warning' }]);
    await core.setPolicy(':.lint:', { rules: { lint: { FIELD_LOWER_SNAKE_CASE: 'error' } } });
    const blocked = await refusal(core.submit(':.lint:blocked', ['string userId = 1']));
    expect(blocked).toMatchObject({ code: 'policy-violation', rules: ['FIELD_LOWER_SNAKE_CASE'] });
    await core.setPolicy(':.lint:quiet', { rules: { lint: { FIELD_LOWER_SNAKE_CASE: 'off' } } });
    expect((await core.submit(':.lint:quiet', ['string userId = 1'])).findings).toEqual([]);
  });

  it('ask for a name, a size and fields, also of an edit', async () => {
    const rules = { subjectPattern: '[a-z]+-value', maxBytes: 90, requiredFields: ['id'] };
    await core.setPolicy(':.ruled:', { rules });
    const long = `string ${'a'.repeat(50)} = 1`;
    expect((await refusal(core.submit(':.ruled:orders-value2', [long]))).rules).toEqual([
      'SUBJECT_PATTERN',
      'MAX_BYTES',
      'REQUIRED_FIELDS',
    ]);
    const { proposalId } = await core.submit(':.ruled:orders-value', [ID]);
    const { findings } = await core.merge(proposalId, {
      ':.ruled:orders-value': proto(['bool a = 1']),
    });
    expect(findings).toMatchObject([{ rule: 'REQUIRED_FIELDS', line: 3 }]);
  });

  it.each([[{ subjectPattern: '(' }], [{ lint: { NO_SUCH_RULE: 'off' as const } }]])(
    'are refused where they could not be applied: %j',
    async (rules) => {
      expect((await refusal(core.setPolicy('x', { rules }))).code).toBe('invalid-request');
    },
  );
});
