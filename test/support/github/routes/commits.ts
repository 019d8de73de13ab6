import { changesSince, commitsBetween, mergeBase, treeOf } from '../git/history.js';
import type { Commit } from '../git/objects.js';
import { lookUp } from '../git/trees.js';
import { ok, page, route, type Answer, type Call } from '../http/route.js';
import { found, Refusal } from '../model/refusal.js';
import { requireCommits, resolve, type Repository } from '../model/repository.js';
import { commitView, fileView, withRenames } from '../views/commits.js';

const MAX_FILES = 300;
const MAX_COMPARED_COMMITS = 250;

function filesView(repo: Repository, base: string | undefined, head: string): object[] {
  const changes = withRenames(changesSince(repo.git, base, head));
  return changes.slice(0, MAX_FILES).map((change) => fileView(repo, change));
}

function getCommit({ repo, params, accept }: Call): Answer {
  requireCommits(repo);
  const ref = params.text('ref');
  const sha = resolve(repo, ref);
  if (!sha) throw new Refusal(422, `No commit found for SHA: ${ref}`);
  if (/vnd\.github(\.v3)?\.sha/.test(accept)) {
    return { ...ok(Buffer.from(sha)), headers: { 'content-type': `${accept}; charset=utf-8` } };
  }
  const commit = repo.git.commit(sha);
  return ok({ ...commitView(repo, commit), files: filesView(repo, commit.parents[0], sha) });
}

function touches({ git }: Repository, { sha, parents }: Commit, path: string): boolean {
  const idAt = (commit?: string): unknown => lookUp(git, treeOf(git, commit), path)?.sha;
  return [parents[0], ...parents.slice(1)].every((parent) => idAt(parent) !== idAt(sha));
}

function listCommits(call: Call): Answer {
  const { repo, query } = call;
  requireCommits(repo);
  const tip = found(resolve(repo, query.optional('sha') ?? repo.defaultBranch));
  const path = query.optional('path');
  const commits = commitsBetween(repo.git, undefined, tip)
    .filter((commit) => !path || touches(repo, commit, path))
    .reverse();
  return page(call, commits, (commit) => commitView(repo, commit));
}

function standingOf(ahead: number, behind: number): string {
  if (ahead > 0) return behind > 0 ? 'diverged' : 'ahead';
  return behind > 0 ? 'behind' : 'identical';
}

function compare({ repo, params }: Call): Answer {
  const [from = '', to = ''] = params
    .text('basehead')
    .replaceAll(`${repo.owner}:`, '')
    .split('...');
  const [base, head] = [found(resolve(repo, from)), found(resolve(repo, to))];
  const ancestor = found(mergeBase(repo.git, base, head), 'No common ancestor');
  const ahead = commitsBetween(repo.git, base, head);
  const behind = commitsBetween(repo.git, head, base);
  return ok({
    status: standingOf(ahead.length, behind.length),
    ahead_by: ahead.length,
    behind_by: behind.length,
    total_commits: ahead.length,
    base_commit: commitView(repo, repo.git.commit(base)),
    merge_base_commit: commitView(repo, ancestor),
    commits: ahead.slice(-MAX_COMPARED_COMMITS).map((commit) => commitView(repo, commit)),
    files: filesView(repo, base, head),
  });
}

export const COMMIT_ROUTES = [
  route('GET /commits', 'contents=read', listCommits),
  route('GET /commits/{ref}', 'contents=read', getCommit),
  route('GET /compare/{basehead}', 'contents=read', compare),
];
