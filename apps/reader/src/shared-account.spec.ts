import { describe, expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { waitFor } from '../../../test/support/wait.js';
import { diagnoseReview } from './diagnosis.js';
import { Readers } from './testing/readers.js';

describe('two readers on one GitHub account', () => {
  const readers = new Readers(
    { writeLimits: [{ writes: 20, seconds: 3600 }], permissions: { members: 'none' } },
    { GITHUB_WRITES_PER_HOUR: '20' },
  );

  it('share one budget, which a third that starts later also keeps to', async () => {
    const { github, registry } = readers;
    const first = await readers.propose('first');
    const ids: number[] = [];
    const isWaiting = async (id: number) =>
      (await registry.reviews.proposal(id))?.lastError?.includes('budget');
    for (let n = 0; n < 8; n += 1) ids.push(await readers.submit(`more${n}`));
    await waitFor(
      async () => (await Promise.all(ids.map(isWaiting))).some(Boolean),
      'a proposal to wait',
    );
    const third = await readers.startAnother({ GITHUB_WRITES_PER_HOUR: '20' });
    github.merge(first.number);
    await readers.reaches(first.id, 'merged');
    await third.stop();
    expect(github.writes().length).toBeGreaterThanOrEqual(16);
    expect(github.writes().filter(({ tooSoon }) => tooSoon)).toEqual([]);
  });

  it('have doctor name the team of a policy that they may not ask', async () => {
    await readers.database.query(
      `INSERT INTO policies VALUES ('orders', '{"reviewers": ["ada", "acme/platform"]}')`,
    );
    const diagnoses = await diagnoseReview(
      readers.settingsWith({}),
      silentLogger,
      readers.database,
    );
    expect(diagnoses.find(({ part }) => part === 'Team reviewers')).toMatchObject({
      status: 'failed',
      detail: 'A review cannot be requested from acme/platform.',
    });
  });
});
