import { afterEach, describe, expect, it } from '@jest/globals';
import { Octokit } from '@octokit/rest';
import { startEmulator, startGitHub } from './index.js';

async function propose({ env }, branch) {
  const { git, pulls, repos } = new Octokit({
    baseUrl: env.GITHUB_API_URL,
    auth: env.GITHUB_TOKEN,
  });
  const repo = { owner: env.GITHUB_OWNER, repo: env.GITHUB_REPO };
  const base = (await repos.getCommit({ ...repo, ref: 'main' })).data;
  const file = { path: `contracts/${branch}`, mode: '100644', type: 'blob', content: branch };
  const tree = await git.createTree({ ...repo, base_tree: base.commit.tree.sha, tree: [file] });
  const request = { ...repo, message: branch, tree: tree.data.sha, parents: [base.sha] };
  const { sha } = (await git.createCommit(request)).data;
  await git.createRef({ ...repo, ref: `refs/heads/${branch}`, sha });
  return (await pulls.create({ ...repo, title: branch, head: branch, base: 'main' })).data.number;
}

describe.each([
  ['the emulator', startEmulator],
  ['the stand-in', startGitHub],
])('%s', (_name, start) => {
  let github;
  afterEach(() => github.stop());

  it('lets a reviewer find, merge and close pull requests', async () => {
    github = await start();
    expect(await github.findPull('a')).toBeUndefined();
    const number = await propose(github, 'a');
    expect(await github.findPull('a')).toMatchObject({ number, title: 'a', state: 'open' });
    await github.merge(number);
    await github.close(await propose(github, 'b'));

    expect(await github.findPull('a')).toMatchObject({ state: 'merged' });
    expect(await github.findPull('b')).toMatchObject({ state: 'closed' });
    expect(await github.readFile('contracts/a')).toBe('a');
    expect(await github.readFile('contracts/b')).toBeUndefined();
  });
});
