import { afterAll, beforeAll, expect, it } from '@jest/globals';
import fc from 'fast-check';
import fs from 'node:fs';
import path from 'node:path';
import { loadCedarPolicies } from '#libs/auth';
import { silentLogger } from '#libs/logging';
import { can, contextOf, reachOf } from '#libs/registry';
import { newFolder } from '../../../../test/support/installation.js';
import { createTestDatabase } from '../../../../test/support/postgres.js';
import { Database } from '../database/index.js';
import { inSubjectSet } from './subject-sets.js';

const SUBJECTS = ['', ':.pay:', ':.é_:'].flatMap((context) =>
  ['ann', 'a*', 'a%b', 'a_b', 'axb', 'x'].map((name) => context + name),
);
const TESTS = [
  'resource.name like "a*"',
  'resource.name like "a\\*"',
  'resource.name like "*_b"',
  'resource.name == "a%b"',
  'resource.name != principal.name',
  'resource.context like ".é*"',
  '[".", ".pay"].contains(resource.context)',
  'resource == Contracts::Subject::":.pay:x"',
  'resource in [Contracts::Subject::"x", Contracts::Subject::":.:ann"]',
  'resource has name',
  'principal in Contracts::Group::"payments"',
  'action == Contracts::Action::"propose"',
  '(if resource.name == "x" then 9223372036854775807 else 0) + 1 > 0',
];

const { condition } = fc.letrec<{ condition: string }>((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(...TESTS),
    tie('condition').map((a) => `!(${a})`),
    fc
      .tuple(tie('condition'), fc.constantFrom('&&', '||'), tie('condition'))
      .map((parts) => `(${parts.join(' ')})`),
    fc
      .tuple(tie('condition'), tie('condition'), tie('condition'))
      .map(([a, b, c]) => `(if ${a} then ${b} else ${c})`),
  ),
}));
const policy = fc
  .tuple(fc.constantFrom('permit', 'forbid'), fc.constantFrom('when', 'unless'), condition)
  .map(([effect, kind, body]) => `${effect}(principal, action, resource) ${kind} { ${body} };`);

let database: Database;
beforeAll(async () => {
  database = await Database.open((await createTestDatabase()).settings, silentLogger);
});
afterAll(() => database.close());

it('selects exactly the subjects that Cedar and the grants let a caller read', async () => {
  const file = path.join(newFolder(), 'a.cedar');
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const sizes = new Set<number>();

  for (const texts of fc.sample(fc.array(policy, { minLength: 1, maxLength: 2 }), {
    seed: 22,
    numRuns: 80,
  })) {
    fs.writeFileSync(file, texts.join('\n'));
    const identity = { id: '1', name: 'ann', groups: ['payments'] };
    const policies = (await loadCedarPolicies(file)).of(identity);
    const caller = {
      ...identity,
      policies,
      grants: [{ role: 'reader' as const, context: '.pay', subjects: 'a*' }],
    };
    const values: unknown[] = [SUBJECTS, SUBJECTS.map(contextOf)];
    const within = inSubjectSet(
      reachOf(caller, 'read'),
      's',
      (text) => `$${values.push(text)}::text`,
    );
    const rows = await database.query<{ name: string }>(
      `SELECT name FROM unnest($1::text[], $2::text[]) AS s (name, context) WHERE ${within}`,
      values,
    );

    const readable = SUBJECTS.filter((subject) => can(caller, 'read', subject));
    expect({ texts, listed: rows.map(({ name }) => name) }).toEqual({ texts, listed: readable });
    sizes.add(rows.length);
  }

  expect(sizes.size).toBeGreaterThan(8);
}, 300_000);
