import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { startGitHub, type GitHub } from '../support/github/index.js';
import { http, type Http } from '../support/http.js';
import { createTestDatabase, type TestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';
import { waitFor } from '../support/wait.js';

const text = (name: string, fields: number) =>
  proto(
    Array.from({ length: fields }, (_, n) => `string field_${n} = ${n + 1}`),
    { package: name },
  );

// These tests follow one database, in order.
describe('a registry that changes its layout', () => {
  let github: GitHub;
  let database: TestDatabase;
  let server: Product;
  let api: Http;

  async function start(env: Record<string, string>) {
    await server?.stop();
    server = await startProduct('serve', { ...database.env, GITHUB_POLL_SECONDS: '0.1', ...env });
    api = http(server.url);
  }
  const submit = async (subject: string, fields: number) =>
    (await api.post('/contracts', { subject, schema: text(subject, fields) })).body.proposal.id;
  const proposal = async (id: number) => (await api.get(`/proposals/${id}`)).body;
  const pullOf = async (id: number) =>
    Number((await waitFor(async () => (await proposal(id)).url, 'a PR')).split('/').at(-1));
  const contractFiles = () =>
    Object.keys(github.files())
      .filter((file) => file !== 'README.md')
      .sort();
  const layoutPull = (layout: string) =>
    waitFor(
      () => github.pulls().find(({ title }) => title === `Change to the ${layout} layout`),
      'its PR',
    );

  async function merge(id: number) {
    const number = await pullOf(id);
    await waitFor(() => github.merge(number), 'a merge');
    await waitFor(async () => (await proposal(id)).state === 'merged', 'the publication');
  }

  beforeAll(async () => {
    [github, database] = await Promise.all([startGitHub(), createTestDatabase()]);
  });
  afterAll(async () => {
    await server.stop();
    await Promise.all([github.stop(), database.drop()]);
  });

  it('keeps the tree under local review, in whichever order versions are approved', async () => {
    await start({ CONTRACTS_LAYOUT: 'tree' });
    const git = (...args: string[]) =>
      execFileSync('git', [
        '--git-dir',
        join(server.dataDir, 'repository.git'),
        ...args,
      ]).toString();
    const approve = async (id: number) =>
      expect((await api.post(`/proposals/${id}/approve`)).status).toBe(200);
    await approve(await submit('user', 1));
    const [second, third] = [await submit('user', 2), await submit('user', 3)];
    await waitFor(async () => (await proposal(second)).branch, 'a branch');
    await approve(third);
    expect(git('diff', '--numstat', 'main^', 'main')).toBe('2\t0\tcontracts/user.proto\n');
    await approve(second);
    expect(git('show', 'main:contracts/user.proto')).toBe(text('user', 3));
    expect((await api.get('/contracts/user/versions/2')).body.schema).toBe(text('user', 2));
    expect((await api.get('/drift')).body).toEqual([]);
  });

  it("gives people's pull requests a status in the versions layout, and never publishes them later", async () => {
    await start(github.env);
    await api.post('/drift/repair');
    github.merge(Number(github.findPull('repair-drift')?.number));
    const pulls = [
      github.openPull('docs', { 'docs.md': 'Hello' }),
      github.openPull('own', { 'contracts/own.proto': text('own', 1) }),
    ];
    const statuses = () =>
      pulls.map((number) => github.statuses(github.pull(number).headSha)[0]?.state);
    await waitFor(() => statuses().every(Boolean), 'both statuses');
    expect(statuses()).toEqual(['success', 'failure']);
    github.merge(pulls[1]);
  });

  it('moves to the tree in one pull request, with proposals open and merged meanwhile', async () => {
    const [waiting, hasty] = [await submit('user', 4), await submit('hasty', 1)];
    const edited = `// Reviewed\n${text('user', 4)}`;
    github.edit(await pullOf(waiting), { 'contracts/user_4.proto': edited });
    await pullOf(hasty);
    await server.stop();
    github.merge(Number(github.findPull('add-hasty-1')?.number));
    await start({ ...github.env, CONTRACTS_LAYOUT: 'tree' });
    const { number } = await layoutPull('tree');
    await merge(await submit('hasty', 2));
    await api.get('/drift');
    github.merge(number);
    await merge(waiting);

    expect(contractFiles()).toEqual([
      'contracts/hasty.proto',
      'contracts/own.proto',
      'contracts/user.proto',
    ]);
    expect(github.readFile('contracts/user.proto')).toBe(edited);
    expect((await api.get('/contracts/user/latest')).body.schema).toBe(edited);
    expect((await api.get('/drift')).body).toMatchObject([
      { file: 'contracts/own.proto', kind: 'extra' },
    ]);
  });

  it('moves back in one pull request', async () => {
    const waiting = await submit('user', 5);
    await pullOf(waiting);
    await start(github.env);
    github.merge((await layoutPull('versions')).number);
    await waitFor(() => github.readFile('contracts/user_5.proto', 'add-user-5'), 'the update');
    await merge(waiting);
    expect(contractFiles().join()).not.toMatch(/(user|hasty)\.proto/);
    expect((await api.get('/drift')).body).toMatchObject([{ file: 'contracts/own.proto' }]);
  });
});
