import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Refusal } from '#libs/registry';
import { ADMIN, Core } from './harness.js';
import { scenarios, textOf, type Draft, type Scenario } from './parity-scenarios.js';

const core = new Core();

/** Takes a draft to publication under the scenario's policy, and says whether it got there. */
type Route = (subject: string, draft: Draft, scenario: Scenario) => Promise<boolean>;

const inputOf = (draft: Draft) => {
  const { schemaType, metadata, ruleSet } = draft;
  return { schemaType, schema: textOf(draft), metadata, ruleSet };
};
const requestOf = (draft: Draft) => ({ ...inputOf(draft), references: [], normalize: false });

function succeeds(call: Promise<unknown>) {
  return call.then(
    () => true,
    (cause) => (cause instanceof Refusal ? false : Promise.reject(cause)),
  );
}

async function mergeOpen(subject: string, edits = {}) {
  const [open] = await core.registry.reviews.openProposals({ subjects: [subject] });
  return open && (await core.merge(open.id, edits)).state === 'merged';
}

/** Runs `work` with review on and nothing blocking, and then puts the scenario's policy back. */
async function unchecked(subject: string, confluent: object | null, work: () => Promise<unknown>) {
  const none = {
    defaultMetadata: {},
    overrideMetadata: {},
    defaultRuleSet: {},
    overrideRuleSet: {},
  };
  await core.setPolicy(subject, {
    review: 'required',
    enforce: [],
    rules: { requiredFields: [] },
    confluent: { ...none, ...confluent, validateFields: false },
  });
  await work();
  await core.registry.policies.clear(ADMIN, subject);
}

const submit = (subject: string, draft: Draft) =>
  core.submit(subject, textOf(draft), inputOf(draft));

const native: Route = async (subject, draft) =>
  (await succeeds(submit(subject, draft))) && ((await mergeOpen(subject)) ?? true);

const registration: Route = async (subject, draft) =>
  (await succeeds(core.confluent().registrations.register(ADMIN, subject, requestOf(draft)))) ||
  ((await mergeOpen(subject)) ?? false);

const WRITES: Record<string, Route> = {
  native,
  registration,
  async merge(subject, draft) {
    await unchecked(subject, null, () => submit(subject, draft));
    return (await mergeOpen(subject))!;
  },
  async edit(subject, draft) {
    await unchecked(subject, null, () => submit(subject, { ...draft, fields: { other: 'long' } }));
    return (await mergeOpen(subject, { [subject]: textOf(draft) }))!;
  },
  async undelete(subject, draft, { policy }) {
    let version = 0;
    await unchecked(subject, policy.confluent, async () => {
      ({ version } = await core.publish(subject, textOf(draft), inputOf(draft)));
      await core.delete(subject, version);
    });
    const undeleting = core.registry.lifecycle.undelete(
      ADMIN,
      { subject, selector: { version } },
      {},
    );
    return (await succeeds(undeleting)) && ((await mergeOpen(subject)) ?? true);
  },
  async recovery(subject, draft) {
    const { schema, ...stated } = inputOf(draft);
    const version = (await core.history(subject)).length + 1;
    const change = {
      ...stated,
      action: 'add',
      subject,
      version,
      content: Buffer.from(schema),
    } as const;
    const pull = { number: (pulls += 1), url: null, branch: subject };
    await core.registry.proposalRecovery.recover({
      uuid: crypto.randomUUID(),
      kind: 'add',
      pull,
      changes: [change],
    });
    return (await mergeOpen(subject))!;
  },
};

let [contexts, pulls] = [0, 0];

/** A context of its own, with the scenario's policy and what that takes of its history. */
async function subjectWith(scenario: Scenario) {
  const { policy, history } = scenario;
  const context = `:.parity${(contexts += 1)}:`;
  const subject = `${context}orders`;
  await core.setPolicy(context, policy);
  const [first, ...others] = history;
  await core.submit(subject, textOf(first), { ...inputOf(first), path: 'shop/orders' });
  await mergeOpen(subject);
  for (const draft of others) await native(subject, draft, scenario);
  return subject;
}

async function served(subject: string) {
  const { version, semver, path, canonical, metadata, ruleSet, guid } = await core.latest(subject);
  return { version, semver, path, canonical, metadata, ruleSet, guid };
}

describe('every route', () => {
  it('gives one verdict on a version, and stores the same one', async () => {
    const verdicts = new Set<boolean>();
    const property = fc.asyncProperty(scenarios, async (scenario) => {
      const { last } = scenario;
      const subject = await subjectWith(scenario);
      const [report] = await core.registry.submissions.check(ADMIN, [
        { subject, ...inputOf(last) },
      ]);
      const messages = await core.confluent().checks.check(ADMIN, subject, requestOf(last));
      expect(messages.length === 0).toBe(report!.ok);
      verdicts.add(report!.ok);

      let expected;
      for (const [name, route] of Object.entries(WRITES)) {
        const own = expected === undefined ? subject : await subjectWith(scenario);
        const outcome = { ok: await route(own, last, scenario), latest: await served(own) };
        expected ??= { ...outcome, ok: report!.ok };
        expect({ [name]: outcome }).toEqual({ [name]: expected });
        expect(outcome.latest.path).toBe('shop/orders');
      }
    });
    await fc.assert(property, { seed: 13, numRuns: 24, endOnFailure: true });
    expect(verdicts.size).toBe(2);
  }, 300_000);
});
