import { describe, expect, it } from '@jest/globals';
import { ReviewStage } from '../support/review.js';
import { waitFor } from '../support/wait.js';

describe.each([
  ['GitHub', true, 7],
  ['a server without GraphQL', false, 8],
])('the writes of an ordinary proposal on %s', (_name, graphQl, each) => {
  // A long batch only so that a slow machine does not add one.
  const stage = new ReviewStage(
    { CONTRACTS_LEDGER: 'true', CONTRACTS_LEDGER_SECONDS: '3600' },
    { graphQl },
  );

  async function seeThrough(subject: string) {
    const { id, number, branch } = await stage.propose(subject);
    await stage.check(number, 'success');
    stage.github.merge(number);
    await stage.reaches(id, 'merged');
    await stage.branchGone(branch);
    await stage.hasRead('GET /pulls');
  }

  it(`are ${each}, with its share of the ledger`, async () => {
    const { github } = stage;
    // The first also starts the ledger's branch.
    await seeThrough('first');
    const before = github.writes().length;
    const subjects = ['second', 'third', 'fourth'];
    for (const subject of subjects) await seeThrough(subject);
    const writes = github.writes().slice(before);
    expect(writes.map(({ route }) => route)).toHaveLength(subjects.length * each);
    expect(writes.filter(({ status = 0 }) => status >= 400)).toEqual([]);
    expect(Object.keys(github.files('contracts-ledger')).join()).toContain('fourth');
  });
});

describe('while GitHub refuses writes', () => {
  const stage = new ReviewStage();

  it('a merge is noticed, however many proposals wait for their pull requests', async () => {
    const { id, number } = await stage.propose('merged');
    await stage.check(number, 'success');
    stage.github.pauseWrites(3600);
    const waiting = await Promise.all([1, 2, 3, 4, 5, 6].map((n) => stage.submit(`waiting${n}`)));
    const reason = await waitFor(
      async () => (await stage.proposal(waiting[5].id)).lastError,
      'the pause',
    );
    expect(reason).toContain('rate limit');
    stage.github.merge(number);
    await stage.reaches(id, 'merged');
  });
});
