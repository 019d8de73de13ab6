import type { Commit, ObjectStore } from './objects.js';
import { diffTrees, mergeTrees, type Change } from './trees.js';

/** A commit and all its ancestors. */
export function reachableFrom(git: ObjectStore, sha: string): Set<string> {
  const seen = new Set([sha]);
  for (const next of seen) git.commit(next).parents.forEach((parent) => seen.add(parent));
  return seen;
}

export function contains(git: ObjectStore, tip: string, sha: string): boolean {
  return reachableFrom(git, tip).has(sha);
}

function oldestFirst(git: ObjectStore, shas: string[]): Commit[] {
  return shas.map((sha) => git.commit(sha)).sort((a, b) => a.order - b.order);
}

/** The commits of `head` that `base` lacks, oldest first. */
export function commitsBetween(git: ObjectStore, base: string | undefined, head: string): Commit[] {
  const shared = base ? reachableFrom(git, base) : new Set();
  const own = [...reachableFrom(git, head)].filter((sha) => !shared.has(sha));
  return oldestFirst(git, own);
}

export function mergeBase(git: ObjectStore, a: string, b: string): Commit | undefined {
  const ofA = reachableFrom(git, a);
  const shared = [...reachableFrom(git, b)].filter((sha) => ofA.has(sha));
  return oldestFirst(git, shared).at(-1);
}

export function treeOf(git: ObjectStore, commit: string | undefined): string {
  return commit ? git.commit(commit).tree : git.emptyTree;
}

/** What `head` changed since it left `base`: Git's three-dot diff. */
export function changesSince(git: ObjectStore, base: string | undefined, head: string): Change[] {
  const ancestor = base && mergeBase(git, base, head)?.sha;
  return diffTrees(git, treeOf(git, ancestor), treeOf(git, head));
}

export function mergedTree(git: ObjectStore, base: string, head: string): string | undefined {
  const ancestor = treeOf(git, mergeBase(git, base, head)?.sha);
  return mergeTrees(git, { ancestor, ours: treeOf(git, base), theirs: treeOf(git, head) });
}
