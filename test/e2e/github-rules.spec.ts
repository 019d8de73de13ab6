import { describe, expect, it } from '@jest/globals';
import type { Rule, Ruleset } from '../support/github/index.js';
import { currentLedger } from '../support/ledger.js';
import { runProduct } from '../support/product.js';
import { BREAKING, ReviewStage, V1, V2 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

const LEDGER = 'bot/contracts-ledger';
const SETTINGS = {
  GITHUB_BRANCH_PREFIX: 'bot/',
  GITHUB_COMMIT_PREFIX: 'chore:',
  GITHUB_AUTO_MERGE: 'true',
  CONTRACTS_LEDGER: 'true',
  CONTRACTS_LEDGER_SECONDS: '0.1',
};

/** Every rule that the reader can work under, with more for the base branch. */
function rulesets(...more: Rule[]): Ruleset[] {
  const review = {
    required_approving_review_count: 1,
    allowed_merge_methods: ['merge' as const, 'squash' as const],
    dismiss_stale_reviews_on_push: true,
  };
  const checks = {
    required_status_checks: [{ context: 'contracts/check', integration_id: 4242 }],
    strict_required_status_checks_policy: true,
  };
  return [
    {
      rules: [
        { type: 'pull_request', parameters: review },
        { type: 'required_status_checks', parameters: checks },
        { type: 'required_linear_history' },
        { type: 'deletion' },
        ...more,
      ],
    },
    {
      branches: ['~ALL'],
      rules: [
        { type: 'non_fast_forward' },
        { type: 'required_signatures' },
        {
          type: 'branch_name_pattern',
          parameters: { operator: 'regex', pattern: '^(bot|feature)/' },
        },
        {
          type: 'commit_message_pattern',
          parameters: { operator: 'starts_with', pattern: 'chore: ' },
        },
      ],
    },
    {
      branches: [LEDGER],
      bypass: ['registry-bot[bot]'],
      rules: [{ type: 'creation' }, { type: 'update' }],
    },
    {
      target: 'push',
      rules: [
        { type: 'max_file_size', parameters: { max_file_size: 1 } },
        { type: 'max_file_path_length', parameters: { max_file_path_length: 200 } },
      ],
    },
  ];
}

const PEOPLE = { app: true, collaborators: { author: 'write' as const }, teams: ['platform'] };

describe('a repository with every compatible rule, by polling alone', () => {
  const stage = new ReviewStage(SETTINGS, { ...PEOPLE, rulesets: rulesets() });

  async function approve(id: number) {
    stage.github.approve(await stage.pullNumber(id));
    await stage.reaches(id, 'merged');
  }

  it('passes doctor, which warns only of the push rules', async () => {
    const { status, stdout } = await runProduct(['doctor', '--json'], {
      ...stage.github.env,
      ...SETTINGS,
      GITHUB_API_VERSION: '2026-03-10',
    });
    const problems = JSON.parse(stdout).filter((line) => line.status !== 'ok');
    expect([status, problems.map(({ part }) => part)]).toEqual([0, ['Push rules', 'Push rules']]);
  });

  it('publishes two proposals that are open at once, and then a new version', async () => {
    await stage.api.put('/policy/user', { reviewers: ['acme/platform'] });
    const [user, order] = [await stage.propose('user'), await stage.propose('order')];
    await waitFor(() => stage.github.pull(user.number).requestedTeams.length, 'the team');
    expect(stage.github.pull(user.number).branch).toBe('bot/add-user-1');
    await approve(user.id);
    await approve(order.id);
    await approve((await stage.submit('user', V2)).id);
    expect(await stage.latest('user')).toMatchObject({ version: 2 });
    await currentLedger(stage.github, stage.api, LEDGER);
  });

  it('opens a deletion that is proposed again, without a force push', async () => {
    await approve((await stage.submit('unwanted')).id);
    const askToDelete = async () => (await stage.api.delete('/contracts/unwanted')).body.id;
    const first = await askToDelete();
    stage.github.close(await stage.pullNumber(first));
    await stage.reaches(first, 'rejected');
    await approve(await askToDelete());
    expect(await stage.latest('unwanted')).toBeUndefined();
  });

  it('lets a pull request that touches no contract merge', async () => {
    const { github } = stage;
    const number = github.openPull(
      'feature/owners',
      { CODEOWNERS: '* @acme/platform' },
      { title: 'chore: Own' },
    );
    await stage.check(number, 'success');
    github.approve(number);
    github.merge(number, { method: 'squash', by: 'author' });
    expect(github.readFile('CODEOWNERS')).toBeDefined();
  });

  it('checks each new head of a repair', async () => {
    const { github, api } = stage;
    github.push('main', { 'contracts/stray_1.proto': V1 }, { message: 'chore: Stray' });
    const { branch, url } = (await api.post('/drift/repair', {})).body;
    const number = Number(url.split('/').at(-1));
    expect(branch).toBe('bot/repair-drift');
    await stage.check(number, 'success');
    github.push('main', { notes: 'Merged meanwhile' }, { message: 'chore: Notes' });
    github.updateBranch(number, { message: 'chore: Update' });
    await stage.check(number, 'success');
    github.approve(number);
    github.merge(number, { method: 'squash', by: 'registry-bot[bot]' });
    expect((await api.get('/drift')).body).toEqual([]);
  });

  it('keeps the ledger for everyone else when one file is too large', async () => {
    const { id } = await stage.submit('huge', `${V1}${`// ${'x'.repeat(996)}\n`.repeat(1150)}`);
    const reason = await waitFor(async () => (await stage.proposal(id)).lastError, 'the reason');
    expect(reason).toMatch(/huge_1\.proto.*File size is restricted/);
    await approve((await stage.submit('after-huge')).id);
    const inLedger = () =>
      Object.keys(stage.github.files(LEDGER)).some((path) => path.includes('after-huge'));
    await waitFor(inLedger, 'the later contract in the ledger');
  });
});

const QUEUE: Rule = { type: 'merge_queue', parameters: { merge_method: 'SQUASH' } };

describe.each([
  ['polling', {}],
  ['webhook', { GITHUB_POLL_SECONDS: '3600', GITHUB_WEBHOOK_SECRET: 'secret' }],
])('the same with a merge queue, by %s alone', (way, settings) => {
  const stage = new ReviewStage(
    { ...SETTINGS, ...settings },
    { ...PEOPLE, rulesets: rulesets(QUEUE) },
  );

  it("merges a proposal and a person's pull request through the queue", async () => {
    const { github, server } = stage;
    if (way === 'webhook')
      github.webhooks.subscribe({ url: `${server.url}/webhooks/github`, secret: 'secret' });
    const { id, number } = await stage.propose('user');
    const theirs = github.openPull('feature/owners', { CODEOWNERS: '*' }, { title: 'chore: Own' });
    await stage.check(theirs, 'success');
    github.approve(theirs);
    github.enqueue(theirs);
    github.approve(number);
    await stage.reaches(id, 'merged');
    expect(Object.keys(github.files())).toEqual([
      'CODEOWNERS',
      'README.md',
      'contracts/user_1.proto',
    ]);
  });
});

describe("a merge queue's commit", () => {
  const stage = new ReviewStage();

  async function checkOfQueued(number: number, files: Record<string, string>) {
    const { github } = stage;
    const from = github.pull(number).headSha;
    const commit = github.push(`gh-readonly-queue/main/pr-${number}-${from}`, files, { from });
    return waitFor(() => github.statuses(commit)[0], 'the check of the queued commit');
  }

  it('fails where its pull request does', async () => {
    const { number, file } = await stage.propose('failing');
    stage.github.edit(number, { [file]: 'Not a schema' });
    const { description } = await stage.check(number, 'failure');
    expect(await checkOfQueued(number, { other: 'o' })).toMatchObject({
      state: 'failure',
      description,
    });
  });

  it('fails where it holds a text that was not checked', async () => {
    const { number, file } = await stage.propose('combined');
    await stage.check(number, 'success');
    expect(await checkOfQueued(number, { [file]: BREAKING })).toMatchObject({
      state: 'failure',
      description: expect.stringContaining('Update the branch'),
    });
  });
});
