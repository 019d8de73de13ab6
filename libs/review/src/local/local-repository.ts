import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { FIRST_FILE } from '../branches.js';
import { HostError, type BranchTip, type CommitDraft, type Repository } from '../host.js';
import { importScript, type ImportedCommit } from './fast-import.js';
import { Git } from './git.js';

export const BASE_BRANCH = 'main';

const COMMITS_BETWEEN_PACKING = 500;

/** A bare repository. With no index or work tree, a crash can leave nothing half done. */
export class LocalRepository implements Repository {
  private opening: Promise<Git> | undefined;
  private commits = 0;

  constructor(readonly directory: string) {}

  async base(): Promise<BranchTip> {
    const commit = await this.tip(BASE_BRANCH);
    if (commit !== null) return { branch: BASE_BRANCH, commit };
    const first = { parent: null, message: 'Start the record of review\n', edits: [FIRST_FILE] };
    await this.advanceBranch(BASE_BRANCH, await this.commit(first));
    return this.base();
  }

  async tip(branch: string): Promise<string | null> {
    return (await this.git()).ask(['rev-parse', '--quiet', '--verify', `refs/heads/${branch}`]);
  }

  async branches(): Promise<string[]> {
    const git = await this.git();
    const names = await git.text(['for-each-ref', '--format=%(refname:lstrip=2)', 'refs/heads']);
    return names.split('\n').filter(Boolean);
  }

  async parent(commit: string): Promise<string | null> {
    return (await this.git()).ask(['rev-parse', '--quiet', '--verify', `${commit}^`]);
  }

  async mergeBase(one: string, other: string): Promise<string | null> {
    return (await this.git()).ask(['merge-base', one, other]);
  }

  async message(commit: string): Promise<string> {
    return (await this.git()).text(['log', '-1', '--format=%B', commit]);
  }

  async files(commit: string, folder: string): Promise<Map<string, string>> {
    const git = await this.git();
    const listing = await git.text(['ls-tree', '-rz', commit, ...(folder ? [`${folder}/`] : [])]);
    const entries = listing.matchAll(/\d+ (\w+) (\w+)\t([^\0]+)\0/g);
    const blobs = [...entries].filter(([, type]) => type === 'blob');
    return new Map(blobs.map(([, , id = '', path = '']) => [path, id]));
  }

  async blobs(ids: readonly string[]): Promise<Uint8Array[]> {
    const git = await this.git();
    const requests = ids.map((id) => `${id}\n`).join('');
    const output = await git.bytes(['cat-file', '--batch=%(objectsize)'], requests);
    let offset = 0;
    return ids.map((id) => {
      const start = output.indexOf('\n', offset) + 1;
      const size = Number(output.toString('latin1', offset, start));
      if (Number.isNaN(size)) throw new HostError(`${this.directory} has lost the object ${id}.`);
      offset = start + size + 1;
      return output.subarray(start, start + size);
    });
  }

  commit({ parent, merges, message, edits }: CommitDraft): Promise<string> {
    const parents = [parent, merges].flatMap((commit) => commit ?? []);
    return this.importCommit({ parents, message, files: edits });
  }

  /** Makes a merge commit that no branch holds yet. Where both sides changed a file, `head` wins. */
  async mergeCommit(
    base: string,
    head: string,
    signed: { author: string; message: string },
  ): Promise<string> {
    const git = await this.git();
    const raw = ['--raw', '-z', '--no-abbrev', '--no-renames'];
    const changes = await git.text(['diff', ...raw, `${base}...${head}`]);
    const files = [...changes.matchAll(/:\d+ (\d+) \w+ (\w+) \w\0([^\0]+)\0/g)].map(
      ([, mode = '', id = '', path = '']) => ({ mode, id, path }),
    );
    return this.importCommit({ parents: [base, head], ...signed, files });
  }

  async advanceBranch(branch: string, commit: string): Promise<boolean> {
    const git = await this.git();
    const tip = await this.tip(branch);
    if (tip !== null && !(await this.contains(commit, tip))) return false;
    try {
      await git.text(['update-ref', `refs/heads/${branch}`, commit, tip ?? '']);
      return true;
    } catch (error) {
      if ((await this.tip(branch)) === tip) throw error;
      return false;
    }
  }

  async resetBranch(branch: string, commit: string): Promise<void> {
    await (await this.git()).text(['update-ref', `refs/heads/${branch}`, commit]);
  }

  async removeBranch(branch: string): Promise<void> {
    await (await this.git()).text(['update-ref', '-d', `refs/heads/${branch}`]);
  }

  async contains(revision: string, commit: string): Promise<boolean> {
    const git = await this.git();
    return (await git.ask(['merge-base', '--is-ancestor', commit, revision])) !== null;
  }

  private async importCommit(commit: ImportedCommit): Promise<string> {
    const git = await this.git();
    if (++this.commits % COMMITS_BETWEEN_PACKING === 0) await git.text(['gc', '--auto', '--quiet']);
    return git.text(['fast-import', '--quiet', '--done'], importScript(commit));
  }

  private git(): Promise<Git> {
    this.opening ??= open(this.directory).catch((error: unknown) => {
      this.opening = undefined;
      throw error;
    });
    return this.opening;
  }
}

async function open(directory: string): Promise<Git> {
  await mkdir(join(directory, 'refs'), { recursive: true });
  await removeStaleLocks(directory);
  const git = new Git(directory);
  await git.text(['init', '--quiet', '--bare', '--template=', `--initial-branch=${BASE_BRANCH}`]);
  return git;
}

/** One server owns the data directory, so any lock at its start was left by a crash. */
async function removeStaleLocks(directory: string): Promise<void> {
  const refs = await readdir(join(directory, 'refs'), { recursive: true });
  const paths = [...(await readdir(directory)), ...refs.map((path) => join('refs', path))];
  const locks = paths.filter((path) => path.endsWith('.lock') || path === 'packed-refs.new');
  await Promise.all(locks.map((path) => rm(join(directory, path), { force: true })));
}
