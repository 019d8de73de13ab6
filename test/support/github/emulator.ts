import { Octokit } from '@octokit/rest';
import { createEmulator } from 'emulate';
import {
  OWNER,
  REPOSITORY,
  type PullDiscussion,
  type PullFacts,
  type TestGitHub,
  type TextFiles,
} from './common.js';

const TOKEN = 'emulator-token';
const BASE = 'main';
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

async function filesAt(octokit: Octokit, ref = BASE): Promise<Record<string, string>> {
  const { commit } = (await octokit.repos.getCommit({ ...repo, ref })).data;
  const { data } = await octokit.git.getTree({
    ...repo,
    tree_sha: commit.tree.sha,
    recursive: '1',
  });
  const files: Record<string, string> = {};
  for (const { path, sha } of data.tree.filter(({ type }) => type === 'blob')) {
    const blob = await octokit.git.getBlob({ ...repo, file_sha: sha });
    files[path] = Buffer.from(blob.data.content, 'base64').toString();
  }
  return files;
}

async function commitOntoBase(octokit: Octokit, files: TextFiles): Promise<string> {
  const { sha: parent, commit } = (await octokit.repos.getCommit({ ...repo, ref: BASE })).data;
  const entries = Object.entries(files).map(([path, content]) => ({
    path,
    mode: '100644' as const,
    type: 'blob' as const,
    ...(content === null ? { sha: null } : { content }),
  }));
  const tree = await octokit.git.createTree({ ...repo, base_tree: commit.tree.sha, tree: entries });
  const draft = { ...repo, message: 'Edit', tree: tree.data.sha, parents: [parent] };
  return (await octokit.git.createCommit(draft)).data.sha;
}

async function readDiscussion(octokit: Octokit, number: number): Promise<PullDiscussion> {
  const [pull, issue] = [
    { ...repo, pull_number: number },
    { ...repo, issue_number: number },
  ];
  const comments = await octokit.paginate(octokit.issues.listComments, issue);
  const atLines = await octokit.paginate(octokit.pulls.listReviewComments, pull);
  return {
    headSha: (await octokit.pulls.get(pull)).data.head.sha,
    comments: comments.map(({ body }) => body ?? ''),
    lineComments: atLines.map(({ path, line, body }) => ({ path, line: line ?? undefined, body })),
  };
}

/**
 * The `emulate` package's GitHub, which was written with no knowledge of this product.
 * A pull request there keeps the head that it was opened with, and its merge replaces the base's
 * tree with that head's. So keep one open at a time, and do not push to it.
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
    files: (ref) => filesAt(octokit, ref),
    async openPull(head, files, { title = head, body } = {}) {
      const sha = await commitOntoBase(octokit, files);
      await octokit.git.createRef({ ...repo, ref: `refs/heads/${head}`, sha });
      return (await octokit.pulls.create({ ...repo, head, base: BASE, title, body })).data.number;
    },
    pull: (number) => readDiscussion(octokit, number),
    stop: () => emulator.close(),
  };
}
