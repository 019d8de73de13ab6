import { describe, expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { UNRESTRICTED } from '#libs/registry';
import { DriftRequests } from '#libs/storage';
import { BREAKING, V1, V2 } from '../../../test/support/review.js';
import { waitFor } from '../../../test/support/wait.js';
import { diagnoseReview } from './diagnosis.js';
import { Readers } from './testing/readers.js';

describe('two readers that get no events', () => {
  const readers = new Readers();

  it('still open one pull request for each proposal, and close a withdrawn one', async () => {
    const { github, registry } = readers;
    const [first] = await Promise.all([...'abcdef'].map((subject) => readers.propose(subject)));
    await registry.proposals.withdraw(UNRESTRICTED, first.id);
    await waitFor(() => github.pull(first.number).state === 'closed', 'the PR to close');
    expect(github.requests.filter(({ route }) => route === 'POST /pulls')).toHaveLength(6);
  });

  it('find a pull request again whose number the database has lost', async () => {
    const { id, number } = await readers.propose('restored');
    await readers.database.query(
      'UPDATE proposals SET pull_number = NULL, pull_branch = NULL, pull_url = NULL WHERE id = $1',
      [id],
    );
    expect(await readers.pullNumber(id)).toBe(number);
  });

  it('open no second pull request when one loses its locks and is overtaken', async () => {
    const { github } = readers;
    const branch = 'add-overtaken-1';
    const stalled = github.inject({ kind: 'hang', route: 'POST /git/refs', branch });
    const id = await readers.submit('overtaken');
    await waitFor(() => stalled.hits, 'the opening to stall');
    await readers.loseLocks();
    github.merge(await readers.pullNumber(id), { method: 'squash' });
    await readers.reaches(id, 'merged');
    await readers.doneWith(id);

    const removals = () =>
      github.requests.filter((r) => r.method === 'DELETE' && r.url.endsWith(branch));
    const pulls = () => github.pulls().filter((pull) => pull.branch === branch);
    stalled.lift();
    await waitFor(() => removals().length + pulls().length > 2, 'the stalled task to end');
    expect(pulls()).toHaveLength(1);
  });

  it('post no second notice when one loses its locks and is overtaken', async () => {
    const { github } = readers;
    const { id, number } = await readers.propose('noticed');
    await readers.doneWith(id);
    // The late one cannot see the other's notice, as when both read in the same instant.
    const route = 'GET /issues/{issue_number}/comments';
    github.inject({ kind: 'error', status: 501, route, times: Infinity });
    const stalled = github.inject({ kind: 'hang', route: 'GET /git/blobs/{file_sha}' });
    github.edit(number, { 'contracts/noticed_1.proto': 'message {' });
    github.merge(number);
    await waitFor(() => stalled.hits, 'the task to stall');
    await readers.loseLocks();
    await readers.reaches(id, 'failed');
    await readers.doneWith(id);

    const before = readers.logged.length;
    stalled.lift();
    const hasEnded = ({ proposalId, msg }) => proposalId === id && /task failed/.test(msg);
    await waitFor(
      () => readers.logged.slice(before).some(hasEnded) || github.pull(number).comments.length > 1,
      'the stalled task to end',
    );
    expect(github.pull(number).comments).toHaveLength(1);
  });

  it('publish a rejected proposal that was reopened and merged, however many reads are stale', async () => {
    const { github } = readers;
    const { id, number } = await readers.propose('stale');
    github.close(number);
    await readers.reaches(id, 'rejected');
    await readers.doneWith(id);
    const route = 'GET /pulls/{pull_number}';
    const stale = github.inject({
      kind: 'stale',
      route,
      branch: 'add-stale-1',
      times: 2,
      frozen: true,
    });
    github.reopen(number);
    github.merge(number);
    await readers.reaches(id, 'merged');
    expect(stale.hits).toBe(2);
  });

  it('set a commit status once they may', async () => {
    const { github } = readers;
    github.grant({ statuses: 'none' });
    const { id, number } = await readers.propose('unmarked');
    await readers.doneWith(id);
    github.grant({ statuses: 'write' });
    const [check] = await waitFor(() => {
      const statuses = github.statuses(github.pull(number).headSha);
      return statuses.length > 0 && statuses;
    }, 'the status');
    expect(check).toMatchObject({ context: 'contracts/check', state: 'success' });
  });

  it('publish a merge only once the fence is lifted', async () => {
    const { github, database } = readers;
    const { id, number } = await readers.propose('fenced');
    await database.query("UPDATE registry SET fence = 'Restore first.'");
    github.merge(number);
    const failing = 'SELECT FROM reader_tasks WHERE id = $1 AND failures > 0';
    await waitFor(async () => (await database.query(failing, [id])).length, 'a refused attempt');
    expect(await readers.stateOf(id)).toBe('open');
    await database.query('UPDATE registry SET fence = NULL');
    await readers.reaches(id, 'merged');
  });

  it('report the quota, and the drift that a failed merge leaves', async () => {
    const { github } = readers;
    const before = (await new DriftRequests(readers.database).ask({ repair: false })).entries
      .length;
    const { number } = await readers.propose('drifting');
    github.edit(number, { 'contracts/drifting_1.proto': 'message {' });
    github.merge(number);
    await waitFor(async () => (await readers.both[0].metrics()).drift !== before, 'a comparison');
    const metrics = await Promise.all(readers.both.map((reader) => reader.metrics()));
    expect(metrics[0]).toMatchObject({ drift: before + 1 });
    expect(Math.max(...metrics.map(({ quota }) => Number(quota)))).toBeGreaterThan(0);
  });

  it('are not joined by one for another repository', async () => {
    const env = { GITHUB_REPO: 'other' };
    await expect(readers.startAnother(env)).rejects.toThrow(
      /CONFIRM_REVIEW_HOST=127.0.0.1\/\w+\/other/,
    );
    const settings = readers.settingsWith(env);
    expect((await diagnoseReview(settings, silentLogger, readers.database)).at(-1)).toMatchObject({
      part: 'Review host',
      status: 'failed',
    });
  });
});

describe.each(['Git data', 'contents', 'Git data to write, contents to read'] as const)(
  'readers on a plain server with %s',
  (plain) => {
    const readers = new Readers({ plain }, { CONTRACTS_LEDGER: 'true' });
    const file = (version: number) => `contracts/user_${version}.proto`;
    const branchesGone = () =>
      waitFor(() => !/add-|delete-/.test(readers.github.branches().join()), 'the branches to go');

    it('publish what is merged and passes, and delete it again', async () => {
      const { github, registry } = readers;
      const published = async () => {
        const texts = [];
        for await (const { text } of registry.reviews.published()) texts.push(text);
        return texts;
      };
      const first = await readers.propose('user');
      github.edit(first.number, { [file(1)]: `// Reviewed\n${V1}` });
      github.merge(first.number);
      await readers.reaches(first.id, 'merged');

      const second = await readers.propose('user', V2);
      github.edit(second.number, { [file(2)]: BREAKING });
      github.merge(second.number);
      await readers.reaches(second.id, 'failed');
      expect(await published()).toEqual([`// Reviewed\n${V1}`]);

      const id = Number(
        (await registry.deletions.deleteSubject(UNRESTRICTED, 'user')).proposal?.id,
      );
      await readers.dateBack();
      github.merge(await readers.pullNumber(id));
      await readers.reaches(id, 'merged');
      expect([await published(), github.readFile(file(1))]).toEqual([[], undefined]);
      await branchesGone();
    });

    it('follow a close, a reopening and a withdrawal', async () => {
      const { github, registry } = readers;
      const { id, number } = await readers.propose('wavering');
      github.close(number);
      await readers.reaches(id, 'rejected');
      github.reopen(number);
      await readers.reaches(id, 'open');
      await registry.proposals.withdraw(UNRESTRICTED, id);
      await branchesGone();
      await readers.doneWith(id);
      expect(github.pull(number).state).toBe('closed');
      expect(await registry.reviews.proposal(id)).toMatchObject({ lastError: null });
    });
  },
);
