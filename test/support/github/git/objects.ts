import { createHash } from 'node:crypto';

export const FILE_MODE = '100644';
export const FOLDER_MODE = '040000';

export interface Leaf {
  mode: string;
  sha: string;
}

export interface TreeEntry extends Leaf {
  name: string;
}

export interface Signature {
  name: string;
  email: string;
  date: string;
}

export interface Commit {
  sha: string;
  tree: string;
  parents: string[];
  message: string;
  author: Signature;
  committer: Signature;
  /** Greater than that of any ancestor. */
  order: number;
}

function hash(type: string, content: Buffer): string {
  return createHash('sha1').update(`${type} ${content.length}\0`).update(content).digest('hex');
}

/** Names as Latin-1 text of their UTF-8 bytes, so that comparing them gives Git's order. */
function encode({ name, mode, sha }: TreeEntry): { key: string; bytes: Buffer } {
  const head = Buffer.from(`${mode.replace(/^0/, '')} ${name}\0`);
  const key = Buffer.from(mode === FOLDER_MODE ? `${name}/` : name).toString('latin1');
  return { key, bytes: Buffer.concat([head, Buffer.from(sha, 'hex')]) };
}

function stamp({ name, email, date }: Signature): string {
  return `${name} <${email}> ${Math.floor(Date.parse(date) / 1000)} +0000`;
}

function known<Value>(objects: Map<string, Value>, sha: string): Value {
  const value = objects.get(sha);
  if (value === undefined) throw new Error(`There is no Git object ${sha} of that type.`);
  return value;
}

/** Blobs, trees and commits in memory, under the ids that Git gives them. */
export class ObjectStore {
  readonly blobs = new Map<string, Buffer>();
  readonly trees = new Map<string, TreeEntry[]>();
  readonly commits = new Map<string, Commit>();
  // A folder of thousands of files is hashed again at every commit, with few entries changed.
  private readonly encodings = new WeakMap<TreeEntry, ReturnType<typeof encode>>();
  readonly emptyTree = this.writeTree([]);

  blob(sha: string): Buffer {
    return known(this.blobs, sha);
  }

  tree(sha: string): TreeEntry[] {
    return known(this.trees, sha);
  }

  commit(sha: string): Commit {
    return known(this.commits, sha);
  }

  writeBlob(content: Buffer | string): string {
    const bytes = Buffer.from(content);
    const sha = hash('blob', bytes);
    this.blobs.set(sha, bytes);
    return sha;
  }

  writeTree(entries: TreeEntry[]): string {
    const rows = entries.map((entry) => {
      const encoding = this.encodings.get(entry) ?? encode(entry);
      this.encodings.set(entry, encoding);
      return { entry, encoding };
    });
    rows.sort((a, b) => (a.encoding.key < b.encoding.key ? -1 : 1));
    const sha = hash('tree', Buffer.concat(rows.map((row) => row.encoding.bytes)));
    const sorted = rows.map((row) => row.entry);
    this.trees.set(sha, sorted);
    return sha;
  }

  writeCommit(commit: Omit<Commit, 'sha' | 'order'>): string {
    const lines = [
      `tree ${commit.tree}`,
      ...commit.parents.map((parent) => `parent ${parent}`),
      `author ${stamp(commit.author)}`,
      `committer ${stamp(commit.committer)}`,
    ];
    const sha = hash('commit', Buffer.from(`${lines.join('\n')}\n\n${commit.message}`));
    if (!this.commits.has(sha)) this.commits.set(sha, { ...commit, sha, order: this.commits.size });
    return sha;
  }
}
