import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { startGitHub, type GitHub } from '../support/github/index.js';
import { http, type Http } from '../support/http.js';
import { runProduct, startProduct, type Product } from '../support/product.js';
import { V1 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

// These tests follow one data directory, in order, from local review to GitHub and back.
describe('the review host', () => {
  let github: GitHub;
  let server: Product;
  let api: Http;

  async function restart(env: Record<string, string> = {}) {
    await server.kill();
    server = await startProduct('serve', { ...env, CONTRACTS_DATA_DIR: server.dataDir });
    api = http(server.url);
  }
  const submit = async (subject: string) =>
    (await api.post('/contracts', { subject, schema: V1 })).body.proposal.id;
  const proposal = async (id: number) => (await api.get(`/proposals/${id}`)).body;
  const branchOf = (id: number) => waitFor(async () => (await proposal(id)).branch, 'a branch');
  const git = (...args: string[]) =>
    execFileSync('git', ['--git-dir', join(server.dataDir, 'repository.git'), ...args]).toString();

  beforeAll(async () => {
    [github, server] = await Promise.all([startGitHub(), startProduct('serve')]);
    api = http(server.url);
  });
  afterAll(async () => {
    await server.stop();
    await github.stop();
  });

  it('applies one of an approval and a rejection that race', async () => {
    const id = await submit('contested');
    const answers = await Promise.all(
      ['approve', 'reject'].map((decision) => api.post(`/proposals/${id}/${decision}`)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect((await api.get('/drift')).body).toEqual([]);
  });

  it('refuses to merge what would not pass, and changes nothing', async () => {
    const id = await submit('emptied');
    git('update-ref', `refs/heads/${await branchOf(id)}`, 'main');
    const before = git('rev-parse', 'main');
    const { status, body } = await api.post(`/proposals/${id}/approve`);
    expect([status, body.code, body.findings.length]).toEqual([409, 'incompatible', 1]);
    expect(git('rev-parse', 'main')).toBe(before);
    expect((await api.post(`/proposals/${id}/reject`)).status).toBe(200);
  });

  it('repairs drift at once under local review', async () => {
    await api.put('/policy/unreviewed', { review: 'none' });
    await api.post('/contracts', { subject: 'unreviewed', schema: V1 });
    const { body } = await api.post('/drift/repair');
    expect(body).toMatchObject({
      entries: [{ kind: 'missing', subject: 'unreviewed' }],
      url: null,
    });
    expect(git('show', 'main:contracts/unreviewed_1.proto')).toBe(V1);
  });

  it('keeps Git and the database in step through a kill among approvals', async () => {
    const ids = await Promise.all(Array.from({ length: 8 }, (_, index) => submit(`s${index}`)));
    const approvals = ids.map((id) => api.post(`/proposals/${id}/approve`).catch(() => undefined));
    await Promise.race(approvals);
    await restart();

    for (const [index, id] of ids.entries()) {
      if ((await approvals[index])?.status !== 200) await api.post(`/proposals/${id}/approve`);
      expect(await proposal(id)).toMatchObject({ state: 'merged' });
    }
    expect(git('log', '--merges', '--format=%s', 'main').match(/contract s\d/g)).toHaveLength(8);
    expect((await api.get('/drift')).body).toEqual([]);
  });

  it('moves to GitHub unasked: open proposals get pull requests, and a repair brings the files', async () => {
    const id = await submit('moving');
    const branch = await branchOf(id);
    await restart({ ...github.env, GITHUB_POLL_SECONDS: '0.1' });

    github.merge((await waitFor(() => github.findPull(branch), 'the PR')).number);
    await waitFor(async () => (await proposal(id)).state === 'merged', 'the merge');
    const repair = github.findPull((await api.post('/drift/repair')).body.branch);
    github.merge(Number(repair?.number));
    expect(github.readFile('contracts/s0_1.proto')).toBe(V1);
    expect((await api.get('/drift')).body).toEqual([]);
  });

  it('goes back to local review only when an operator confirms it', async () => {
    const id = await submit('returning');
    await branchOf(id);
    await server.stop();
    const { status, stderr } = await runProduct(['serve'], { CONTRACTS_DATA_DIR: server.dataDir });
    expect(status).not.toBe(0);
    expect(stderr).toContain('CONTRACTS_CONFIRM_REVIEW_HOST=local');

    await restart({ CONTRACTS_CONFIRM_REVIEW_HOST: 'local' });
    const { body } = await api.post(`/proposals/${id}/approve`);
    expect(body).toMatchObject({ state: 'merged', url: null });
  });
});
