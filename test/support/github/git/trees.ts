import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FOLDER_MODE, type Leaf, type ObjectStore, type TreeEntry } from './objects.js';

/** What to put at each path; null removes what is there. */
export type Edits = Map<string, Leaf | null>;

export interface Change {
  path: string;
  before?: Leaf;
  after?: Leaf;
}

export const isFolder = (leaf?: Leaf): boolean => leaf?.mode === FOLDER_MODE;

const same = (a?: Leaf, b?: Leaf): boolean => a?.sha === b?.sha && a?.mode === b?.mode;

function childrenOf(git: ObjectStore, leaf?: Leaf): Map<string, TreeEntry> {
  const entries = leaf && isFolder(leaf) ? git.tree(leaf.sha) : [];
  return new Map(entries.map((entry) => [entry.name, entry]));
}

export function lookUp(git: ObjectStore, tree: string, path: string): Leaf | undefined {
  let leaf: Leaf | undefined = { mode: FOLDER_MODE, sha: tree };
  for (const name of path.split('/').filter(Boolean)) {
    if (!leaf || !isFolder(leaf)) return undefined;
    leaf = git.tree(leaf.sha).find((entry) => entry.name === name);
  }
  return leaf;
}

/** Every folder and file below a tree, each named by its whole path. */
export function walk(git: ObjectStore, tree: string, prefix = ''): TreeEntry[] {
  return git.tree(tree).flatMap((entry) => {
    const named = { ...entry, name: prefix + entry.name };
    return isFolder(entry) ? [named, ...walk(git, entry.sha, `${named.name}/`)] : [named];
  });
}

export function editTree(git: ObjectStore, tree: string, edits: Edits): string {
  const children = childrenOf(git, { mode: FOLDER_MODE, sha: tree });
  const nested = new Map<string, Edits>();
  for (const [path, leaf] of edits) {
    const [name = '', ...rest] = path.split('/');
    if (rest.length > 0)
      nested.set(name, (nested.get(name) ?? new Map()).set(rest.join('/'), leaf));
    else if (leaf) children.set(name, { name, mode: leaf.mode, sha: leaf.sha });
    else children.delete(name);
  }
  for (const [name, inner] of nested) {
    const child = children.get(name);
    const sha = editTree(git, child && isFolder(child) ? child.sha : git.emptyTree, inner);
    if (sha !== git.emptyTree) children.set(name, { name, mode: FOLDER_MODE, sha });
    else if (isFolder(child)) children.delete(name);
  }
  return git.writeTree([...children.values()]);
}

function changesAt(git: ObjectStore, path: string, before?: Leaf, after?: Leaf): Change[] {
  if (same(before, after)) return [];
  const [old, current] = [childrenOf(git, before), childrenOf(git, after)];
  const below = [...new Set([...old.keys(), ...current.keys()])].flatMap((name) =>
    changesAt(git, path ? `${path}/${name}` : name, old.get(name), current.get(name)),
  );
  const [was, is] = [before, after].map((leaf) => (isFolder(leaf) ? undefined : leaf));
  return was || is ? [{ path, before: was, after: is }, ...below] : below;
}

export function diffTrees(git: ObjectStore, before: string, after: string): Change[] {
  const [from, to] = [before, after].map((sha) => ({ mode: FOLDER_MODE, sha }));
  return changesAt(git, '', from, to).sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** By real Git. Undefined where their lines conflict. */
function mergeFile(
  git: ObjectStore,
  sides: Record<'ours' | 'ancestor' | 'theirs', Leaf>,
): Leaf | undefined {
  const cwd = mkdtempSync(join(tmpdir(), 'merge-'));
  try {
    for (const [name, { sha }] of Object.entries(sides))
      writeFileSync(join(cwd, name), git.blob(sha));
    const { status, stdout } = spawnSync(
      'git',
      ['merge-file', '-p', 'ours', 'ancestor', 'theirs'],
      { cwd, maxBuffer: Infinity },
    );
    return status === 0 ? { mode: sides.theirs.mode, sha: git.writeBlob(stdout) } : undefined;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** A three-way merge. Undefined where the sides conflict. */
export function mergeTrees(
  git: ObjectStore,
  trees: { ancestor: string; ours: string; theirs: string },
): string | undefined {
  const ours = diffTrees(git, trees.ancestor, trees.ours);
  const theirs = diffTrees(git, trees.ancestor, trees.theirs);
  const edits = new Map<string, Leaf | null>();
  for (const { path, before, after } of theirs) {
    const nests = (our: Change): boolean =>
      our.after !== undefined &&
      (our.path.startsWith(`${path}/`) || path.startsWith(`${our.path}/`));
    if (after && ours.some(nests)) return undefined;
    const our = ours.find((change) => change.path === path);
    if (!our || same(our.after, after)) {
      edits.set(path, after ?? null);
      continue;
    }
    const merged =
      before &&
      after &&
      our.after &&
      mergeFile(git, { ours: our.after, ancestor: before, theirs: after });
    if (!merged) return undefined;
    edits.set(path, merged);
  }
  return editTree(git, trees.ours, edits);
}
