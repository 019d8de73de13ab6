import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { compareLabels, DEFAULT_POLICY, modelOf, Refusal, type Policy } from '#libs/registry';
import { proto } from '../support/protos.js';
import { ADMIN, Core } from './harness.js';

const core = new Core();

type Fields = (string | null)[];

const slot = fc.constantFrom(null, null, 'string a', 'string a', 'string b', 'double a');
const fields = fc.tuple(slot, slot);
const pick = fc.nat(20);
const step = fc.oneof(
  { weight: 5, arbitrary: fc.record({ submit: fields }) },
  { weight: 2, arbitrary: fc.record({ merge: pick }) },
  { weight: 1, arbitrary: fc.record({ reject: pick }) },
);
const policy = fc.record({
  compatibility: fc.constantFrom('BACKWARD', 'FULL', 'BACKWARD_TRANSITIVE', 'FULL_TRANSITIVE'),
  enforce: fc.constantFrom(DEFAULT_POLICY.enforce, ['confluent', 'safety'], ['confluent']),
}) as fc.Arbitrary<Pick<Policy, 'compatibility' | 'enforce'>>;

const textOf = (slots: Fields) =>
  proto(slots.flatMap((field, n) => (field === null ? [] : `${field}${n} = ${n + 1}`)));

/** The policy, said again for these small schemas without the engine. */
function faultsOf(
  history: Fields[],
  labels: string[],
  { compatibility, enforce }: Partial<Policy>,
) {
  const typeOf = (field: string | null) => field?.split(' ')[0];
  const faults: string[] = [];
  history.forEach((after, index) => {
    const from = compatibility?.endsWith('TRANSITIVE') ? 0 : index - 1;
    for (const before of history.slice(Math.max(from, 0), index)) {
      before.forEach((was, n) => {
        if (was && after[n] && typeOf(was) !== typeOf(after[n])) faults.push(`type of ${n}`);
        if (was && !after[n] && enforce?.includes('wire')) faults.push(`removal of ${n}`);
      });
    }
    const before = history[index - 1];
    if (before === undefined) return;
    const [older, newer] = [labels[index - 1]!, labels[index]!];
    if (compareLabels(older, newer) >= 0) faults.push('labels do not rise');
    const breaksWire = before.some((was, n) => was && typeOf(was) !== typeOf(after[n]!));
    const renames = before.some((was, n) => was && was !== after[n]);
    const lineOf = (label: string) => label.replace(/\.\d+$/, '');
    if (breaksWire && modelOf(older) === modelOf(newer)) faults.push('a break within a model');
    if (renames && lineOf(older) === lineOf(newer)) faults.push('a rename within a revision');
  });
  return faults;
}

it('keeps the published history within the policy, however open proposals are decided', async () => {
  let runs = 0;
  let overtakings = 0;
  const ending = fc.array(fc.tuple(pick, fc.nat(3)), { minLength: 12, maxLength: 12 });
  const steps = fc.array(step, { minLength: 6, maxLength: 12 });
  const property = fc.asyncProperty(policy, steps, ending, async (rules, script, decisions) => {
    const subject = `run-${runs++}`;
    await core.setPolicy(subject, rules);
    const submitted = new Map<number, Fields>();
    const open: number[] = [];
    const decide = async (choice: number, merges: boolean) => {
      const [id] = open.splice(choice % (open.length || 1), 1);
      if (id === undefined) return;
      if (merges && open.some((other) => other < id)) overtakings += 1;
      const { state, findings } = await (merges ? core.merge(id) : core.reject(id));
      // Where a wire break may be published, the version that makes it needs a model of its own.
      const isOvertaken = findings.some(({ rule }) => rule === 'SEMVER_OVERTAKEN');
      if (isOvertaken && !rules.enforce.includes('wire')) return;
      expect({ state, findings }).toEqual({ state: merges ? 'merged' : 'rejected', findings: [] });
    };

    for (const action of script) {
      if ('merge' in action) await decide(action.merge, true);
      else if ('reject' in action) await decide(action.reject, false);
      else {
        const contract = await core.submit(subject, textOf(action.submit)).catch((error) => {
          if (!(error instanceof Refusal && error.code === 'incompatible')) throw error;
        });
        if (contract?.isNew) open.push(contract.proposalId);
        if (contract?.isNew) submitted.set(contract.version, action.submit);
      }
    }
    for (const [choice, fate] of decisions) await decide(choice, fate > 0);
    if (submitted.size === 0) return;

    const history = await core.registry.contracts.history(ADMIN, subject, {});
    const published = history.filter(({ state }) => state === 'published');
    const schemas = published.map(({ version }) => submitted.get(version)!);
    expect(
      faultsOf(
        schemas,
        published.map(({ semver }) => semver),
        rules,
      ),
    ).toEqual([]);
  });
  await fc.assert(property, { seed: 20261220, numRuns: 60 });
  expect(overtakings).toBeGreaterThan(15);
});
