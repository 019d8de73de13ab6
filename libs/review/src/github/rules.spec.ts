import { afterEach, describe, expect, it } from '@jest/globals';
import {
  startGitHub,
  type GitHub,
  type GitHubOptions,
  type Rule,
} from '../../../../test/support/github/index.js';
import { waitFor } from '../../../../test/support/wait.js';
import { draftOf, gitHubHostFor } from '../testing/fixtures.js';

let github: GitHub;
afterEach(() => github.stop());

async function start(options: GitHubOptions = {}, env = {}) {
  github = await startGitHub(options);
  return gitHubHostFor({ ...github.env, ...env });
}
const draft = (branch = 'add-a-1', text = branch) => draftOf(branch, { [`c/${branch}`]: text });
const onBase = (...rules: Rule[]) => ({ rulesets: [{ rules }] });
const onAll = (...rules: Rule[]) => ({ rulesets: [{ branches: ['~ALL'], rules }] });
const onPush = (...rules: Rule[]) => ({ rulesets: [{ target: 'push' as const, rules }] });
const statusesOf = (route: string) =>
  github.requests.filter((request) => request.route === route).map(({ status }) => status);
const MERGE = 'PUT /pulls/{pull_number}/merge';
const PASSED = { ok: true, summary: 'Passed' };
const CHORE: Rule = {
  type: 'commit_message_pattern',
  parameters: { operator: 'starts_with', pattern: 'chore: ' },
};

describe('merging', () => {
  const only = (...allowed: ('squash' | 'rebase')[]): Rule => ({
    type: 'pull_request',
    parameters: { required_approving_review_count: 0, allowed_merge_methods: allowed },
  });
  const linear = { linearHistory: true };

  it.each<[string, GitHubOptions, string[]]>([
    ['linear history', onBase({ type: 'required_linear_history' }), ['squash']],
    ["a ruleset's methods", onBase(only('rebase')), ['rebase']],
    [
      'those and the settings',
      { ...onBase(only('squash', 'rebase')), mergeMethods: ['merge', 'rebase'] },
      ['rebase'],
    ],
    [
      'classic protection',
      { protection: linear, permissions: { administration: 'read' } },
      ['squash'],
    ],
    ['protection that it may not read', { protection: linear }, ['merge', 'squash']],
  ])('chooses its method by %s', async (_name, options, tried) => {
    const host = await start(options);
    const pull = await host.ensurePull(draft());
    await host.ensureMerged(pull);
    expect(github.pull(pull.number).state).toBe('merged');
    const requests = github.requests.filter(({ route }) => route === MERGE);
    expect(requests.map(({ body }) => Object(body).merge_method)).toEqual(tried);
  });

  it('spends no more writes on a blocked pull request until it changes', async () => {
    const host = await start({ protection: { approvals: 1 } });
    const pull = await host.ensurePull(draft());
    for (let n = 0; n < 3; n += 1)
      await expect(host.ensureMerged(pull)).rejects.toThrow('approving review');
    github.approve(pull.number);
    await host.ensureMerged(pull);
    expect(statusesOf(MERGE)).toEqual([405, 200]);
  });

  it.each<[string, GitHubOptions, object]>([
    ['', {}, {}],
    [' under a pattern for messages', onAll(CHORE), { GITHUB_COMMIT_PREFIX: 'chore:' }],
  ])(
    'updates a branch that is behind%s, and the approval still counts',
    async (_name, options, env) => {
      const host = await start(
        { ...options, protection: { checks: ['contracts/check'], upToDate: true } },
        env,
      );
      const first = await host.ensurePull(draft());
      github.approve(first.number);
      github.push('main', { other: 'Merged meanwhile' }, { message: 'chore: Other' });
      await host.ensureMerged(first);

      const updated = (await host.findPull(first))!;
      expect(github.readFile('other', updated.head)).toBe('Merged meanwhile');
      expect(await (await host.site.approvals(updated)).suffice()).toBe(true);
      expect(await (await host.site.approvals(updated)).suffice('REVIEWER')).toBe(false);
      const head = github.push(
        'add-a-1-edited',
        { unseen: 'Not approved' },
        { from: updated.head },
      );
      expect(await (await host.site.approvals({ ...updated, head })).suffice()).toBe(false);

      await host.site.ensureCheck(updated, PASSED);
      await host.ensureMerged(updated);
      expect(statusesOf(MERGE)).toEqual([200]);
    },
  );

  it("never updates a person's branch", async () => {
    const host = await start({ protection: { checks: ['contracts/check'], upToDate: true } });
    const pull = (await host.site.readPull(github.openPull('mine', { a: 'a' })))!;
    await host.site.ensureCheck(pull, PASSED);
    github.push('main', { b: 'b' });
    await expect(host.ensureMerged({ ...pull, key: draft().key })).rejects.toThrow('out of date');
    expect(github.pull(pull.number).headSha).toBe(pull.head);
  });

  it.each([true, false])('joins a merge queue once (in a ruleset: %s)', async (asRuleset) => {
    const host = await start({
      baseBranch: 'release/1',
      protection: { checks: ['contracts/check'], mergeQueue: true, asRuleset },
    });
    const pull = await host.ensurePull(draft());
    await host.site.ensureCheck(pull, PASSED);
    await host.ensureMerged(pull);
    await host.ensureMerged(pull);
    expect(statusesOf(`${MERGE}-async`)).toEqual([202]);
    const queued = await host.site.queuedCommits();
    expect(queued).toEqual([{ number: pull.number, head: github.queue()[0].sha }]);
    await host.site.ensureCheck(queued[0], PASSED);
    expect(await host.findPull(pull)).toMatchObject({ state: 'merged', landed: queued[0].head });
  });
});

describe('branches', () => {
  it.each<[string, Rule[]]>([
    ['force pushes', [{ type: 'non_fast_forward' }]],
    ['force pushes and deletions', [{ type: 'non_fast_forward' }, { type: 'deletion' }]],
  ])('uses a name again where %s are blocked', async (_name, rules) => {
    const host = await start(onAll(...rules));
    await host.ensureClosed(await host.ensurePull(draftOf('again', { rejected: 'r' })));
    github.push('main', { other: 'o' });
    const { number } = await host.ensurePull(draftOf('again', { wanted: 'w' }));
    github.merge(number, { method: 'squash' });
    expect(Object.keys(github.files())).toEqual(['README.md', 'other', 'wanted']);
  });

  it.each([{ empty: true }, { graphQl: false }])(
    'puts the prefix before every message (%j)',
    async (options) => {
      const host = await start(
        { ...options, ...onAll(CHORE) },
        { GITHUB_COMMIT_PREFIX: 'chore: ' },
      );
      const pull = await host.ensurePull(draft());
      await host.repository.appendCommit(pull.branch, {
        parent: pull.head,
        message: 'More',
        edits: [{ path: 'b', text: 'b' }],
      });
      await host.ensureMerged((await host.findPull(pull))!);
      expect(
        github
          .commits()
          .slice(0, 3)
          .map(({ message }) => message.split('\n')[0]),
      ).toEqual(['chore: add-a-1 (#1)', 'chore: More', 'chore: add-a-1']);
    },
  );

  it("gives GitHub's reason for refusing a branch, and retries with one write", async () => {
    const pattern: Rule = {
      type: 'branch_name_pattern',
      parameters: { operator: 'regex', pattern: '^feature/' },
    };
    const host = await start(onAll(pattern));
    const wanted = draft();
    await expect(host.ensurePull(wanted)).rejects.toThrow(
      /Branch name.*\^feature\/.*contracts doctor/,
    );
    await expect(host.ensurePull(wanted)).rejects.toThrow('Branch name');
    expect(github.writes().map(({ status }) => status)).toEqual([201, 201, 422, 422]);
  });

  it("gives GitHub's reason for refusing to move a branch, and does not try to create it", async () => {
    const host = await start(onAll({ type: 'update' }));
    const next = {
      parent: github.push('log', { a: 'a' }),
      message: 'M',
      edits: [{ path: 'b', text: 'b' }],
    };
    await expect(host.repository.appendCommit('log', next)).rejects.toThrow(
      'Cannot update this protected ref',
    );
    expect(statusesOf('POST /git/refs')).toEqual([]);
  });

  it.each<[string, GitHubOptions, string[]]>([
    ['github.com', {}, ['POST /graphql']],
    ['Enterprise Server', { enterprise: true }, ['POST /graphql']],
    [
      'a server without GraphQL',
      { graphQl: false },
      ['POST /git/trees', 'POST /git/commits', 'PATCH /git/refs/{ref}'],
    ],
  ])('appends a commit on %s', async (_name, options, routes) => {
    const host = await start(options);
    const parent = github.push('log', { a: 'a' });
    await host.repository.appendCommit('log', {
      parent,
      message: 'M',
      edits: [{ path: 'b', text: 'b' }],
    });
    expect([github.readFile('b', 'log'), github.writes().map(({ route }) => route)]).toEqual([
      'b',
      routes,
    ]);
  });

  it.each(['POST /git/refs', 'PUT /contents/{path}'])(
    'completes a two-step branch whose answer to %s is lost',
    async (route) => {
      const host = await start({ graphQl: false });
      const fault = github.inject({ kind: 'drop', route, after: true });
      const { head } = await host.ensurePull(draft());
      expect([fault.hits, github.readFile('c/add-a-1', head), github.commits(head).length]).toEqual(
        [1, 'add-a-1', 2],
      );
    },
  );
});

describe('trees', () => {
  const files = (count: number, name = 'f') =>
    Object.fromEntries(Array.from({ length: count }, (_, n) => [`c/${name}${n}`, `${n}`]));

  it.each<[Rule, Record<string, string>]>([
    [{ type: 'max_file_size', parameters: { max_file_size: 1 } }, { big: 'x'.repeat(1_200_000) }],
    [
      { type: 'max_file_path_length', parameters: { max_file_path_length: 9 } },
      { 'a/long/path': '' },
    ],
  ])('names the file that a push rule refuses: %j', async (rule, refused) => {
    const host = await start(onPush(rule));
    const all = draftOf('many', { ...files(40), ...refused, ...files(23, 'g') });
    const { facts, message } = await host.ensurePull(all).catch((error) => error);
    const [path] = Object.keys(refused);
    expect([facts.refusedPath, message]).toEqual([
      path,
      expect.stringMatching(`^${path}.*restricted`),
    ]);
    expect(github.writes().length).toBeLessThanOrEqual(13);
  });

  it('sends fewer files at a time after a time-out, also for the next tree', async () => {
    const host = await start({ maxTreeEntries: 70 });
    github.inject({ kind: 'error', status: 504, route: 'POST /git/trees' });
    const { head } = await host.ensurePull(draftOf('first', files(300)));
    expect(github.files(head)).toMatchObject(files(300));
    await host.ensurePull(draftOf('second', files(100, 'g')));
    expect(statusesOf('POST /git/trees')).toEqual([504, 422, 201, 201, 201, 201, 201, 201, 201]);
  });
});

it('asks a team again once it may read teams, and not at every look', async () => {
  const host = await start({ teams: ['platform'], permissions: { members: 'none' } });
  const pull = await host.ensurePull(draft());
  expect(await host.site.ensureReviewers(pull, ['reviewer', 'acme/platform'])).toEqual([
    'reviewer',
  ]);
  github.grant({ members: 'read' });
  let looks = 0;
  await waitFor(
    async () => ++looks && (await host.site.ensureReviewers(pull, ['acme/platform'])).length,
    'the team',
  );
  expect([looks > 1, github.pull(pull.number).requestedTeams]).toEqual([true, ['platform']]);
});

it('works under a later version of the API, once the first has ended', async () => {
  const host = await start({ sunset: new Date(0) }, { GITHUB_API_VERSION: '2026-03-10' });
  const pull = await host.ensurePull(draft());
  const landed = github.merge(pull.number);
  expect(await host.findPull(pull)).toMatchObject({ landed });
});
