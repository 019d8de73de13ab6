import { Octokit } from '@octokit/rest';
import { createEmulator } from 'emulate';
import { OWNER, REPOSITORY, type PullFacts, type TestGitHub } from './common.js';

const TOKEN = 'emulator-token';
const repo = { owner: OWNER, repo: REPOSITORY };

async function findPull(octokit: Octokit, branch: string): Promise<PullFacts | undefined> {
  const pulls = await octokit.paginate(octokit.pulls.list, { ...repo, state: 'all' });
  const [pull] = pulls
    .filter(({ head }) => head.ref === branch)
    .sort((a, b) => b.number - a.number);
  if (!pull) return undefined;
  const { number, title, body, html_url: url, base } = pull;
  const unmergedState = pull.state === 'open' ? 'open' : 'closed';
  const state = pull.merged_at ? 'merged' : unmergedState;
  return { number, title, body: body ?? '', url, branch, base: base.ref, state };
}

async function readFile(octokit: Octokit, path: string): Promise<string | undefined> {
  try {
    const { data } = await octokit.repos.getContent({ ...repo, path });
    return 'content' in data ? Buffer.from(data.content, 'base64').toString() : undefined;
  } catch (error) {
    if (Object(error).status === 404) return undefined;
    throw error;
  }
}

/**
 * The `emulate` package's GitHub, which was written with no knowledge of this product.
 * Its merges replace the base's tree, so keep one pull request open at a time.
 */
export async function startEmulator(): Promise<TestGitHub> {
  const github = {
    users: [{ login: OWNER }],
    repos: [{ owner: OWNER, name: REPOSITORY, auto_init: true }],
  };
  const seed = { github, tokens: { [TOKEN]: { login: OWNER, scopes: ['repo'] } } };
  const emulator = await createEmulator({
    service: 'github',
    hostname: '127.0.0.1',
    port: 0,
    seed,
  });
  const url = `http://127.0.0.1:${new URL(emulator.url).port}`;
  const log = { ...console, debug() {}, info() {}, error() {} };
  const octokit = new Octokit({ baseUrl: url, auth: TOKEN, log });
  return {
    env: { GITHUB_API_URL: url, GITHUB_OWNER: OWNER, GITHUB_REPO: REPOSITORY, GITHUB_TOKEN: TOKEN },
    findPull: (branch) => findPull(octokit, branch),
    async merge(pull_number) {
      const { data } = await octokit.pulls.merge({ ...repo, pull_number, merge_method: 'merge' });
      return data.sha;
    },
    async close(pull_number) {
      await octokit.pulls.update({ ...repo, pull_number, state: 'closed' });
    },
    readFile: (path) => readFile(octokit, path),
    stop: () => emulator.close(),
  };
}
