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

/** A three-way merge of whole files. Undefined if both sides changed a path differently. */
export function mergeTrees(
  git: ObjectStore,
  trees: { ancestor: string; ours: string; theirs: string },
): string | undefined {
  const ours = diffTrees(git, trees.ancestor, trees.ours);
  const theirs = diffTrees(git, trees.ancestor, trees.theirs);
  const clash = (a: Change, b: Change): boolean => {
    if (a.path === b.path) return !same(a.after, b.after);
    const nests = a.path.startsWith(`${b.path}/`) || b.path.startsWith(`${a.path}/`);
    return nests && a.after !== undefined && b.after !== undefined;
  };
  if (theirs.some((their) => ours.some((our) => clash(our, their)))) return undefined;
  return editTree(git, trees.ours, new Map(theirs.map(({ path, after }) => [path, after ?? null])));
}
