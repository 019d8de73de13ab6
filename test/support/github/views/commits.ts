import { structuredPatch } from 'diff';
import type { Commit, Leaf } from '../git/objects.js';
import type { Change } from '../git/trees.js';
import type { Repository } from '../model/repository.js';
import { apiUrlOf, pageUrlOf, userView } from './accounts.js';

type FileChange = Change & { renamedFrom?: string };

export function gitCommitView(repo: Repository, commit: Commit): object {
  const { sha, message, author, committer } = commit;
  return {
    sha,
    message,
    author,
    committer,
    html_url: pageUrlOf(repo, `/commit/${sha}`),
    tree: { sha: commit.tree, url: apiUrlOf(repo, `/git/trees/${commit.tree}`) },
    parents: commit.parents.map((parent) => ({ sha: parent })),
  };
}

export function commitView(repo: Repository, commit: Commit): object {
  const { sha, message, author, committer } = commit;
  return {
    sha,
    html_url: pageUrlOf(repo, `/commit/${sha}`),
    commit: { message, author, committer, tree: { sha: commit.tree } },
    author: repo.roles.has(author.name) ? userView(repo, author.name) : null,
    parents: commit.parents.map((parent) => ({ sha: parent })),
  };
}

/** GitHub shows a file that was removed here and added there as one renamed file. */
export function withRenames(changes: Change[]): FileChange[] {
  const removed = new Set(changes.filter(({ after }) => !after));
  const kept = changes
    .filter(({ after }) => after)
    .map((change): FileChange => {
      const source = [...removed].find(({ before }) => before?.sha === change.after?.sha);
      if (change.before || !source) return change;
      removed.delete(source);
      return { ...change, before: source.before, renamedFrom: source.path };
    });
  return [...kept, ...removed].sort((a, b) => (a.path < b.path ? -1 : 1));
}

function statusOf({ before, after, renamedFrom }: FileChange): string {
  if (renamedFrom) return 'renamed';
  if (!before) return 'added';
  return after ? 'modified' : 'removed';
}

export function fileView({ git }: Repository, change: FileChange): object {
  const { path, before, after } = change;
  const textOf = (leaf?: Leaf): string => (leaf ? git.blob(leaf.sha).toString() : '');
  const { hunks } = structuredPatch(path, path, textOf(before), textOf(after));
  const count = (sign: string): number =>
    hunks.flatMap(({ lines }) => lines).filter((line) => line.startsWith(sign)).length;
  const [additions, deletions] = [count('+'), count('-')];
  return {
    sha: (after ?? before)?.sha,
    filename: path,
    previous_filename: change.renamedFrom,
    status: statusOf(change),
    additions,
    deletions,
    changes: additions + deletions,
  };
}
