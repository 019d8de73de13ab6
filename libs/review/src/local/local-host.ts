import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import PQueue from 'p-queue';
import type { Actor } from '#libs/registry';
import { ensureBranch } from '../branches.js';
import {
  HostError,
  type Diagnosis,
  type Pull,
  type PullAddress,
  type PullDraft,
  type ReviewHost,
} from '../host.js';
import { plainTitle } from '../text/markdown.js';
import { Git } from './git.js';
import { BASE_BRANCH, LocalRepository } from './local-repository.js';

export const LOCAL_IDENTITY = 'local';

interface PullRecord {
  number: number;
  branch: string;
  title: string;
  head: string;
  closed: boolean;
  /** Written before the base branch moves, so it counts only once that branch holds the commit. */
  merge: { commit: string; by: Actor } | null;
}

/** Review in a Git repository on this machine. A pull request is a branch and a small record. */
export class LocalHost implements ReviewHost {
  readonly identity = LOCAL_IDENTITY;
  readonly description: string;
  readonly repository: LocalRepository;

  private readonly records: string;
  private readonly merges = new PQueue({ concurrency: 1 });

  constructor(private readonly directory: string) {
    this.description = `local Git repository ${directory}`;
    this.records = join(directory, 'pulls');
    this.repository = new LocalRepository(directory);
  }

  async pulls(): Promise<Required<PullAddress>[]> {
    const names = (await readdir(this.records).catch(nullIfAbsent)) ?? [];
    const pulls: Required<PullAddress>[] = [];
    for (const name of names.filter((file) => file.endsWith('.json'))) {
      const key = basename(name, '.json');
      const { branch, number } = await this.recordOf(key);
      pulls.push({ key, branch, number });
    }
    return pulls.sort((a, b) => a.number - b.number);
  }

  async findPull({ key, branch }: PullAddress): Promise<Pull | null> {
    const record = await this.read(key);
    if (record === null) return null;
    const { number, merge, closed } = record;
    const merged = merge && (await this.repository.contains(BASE_BRANCH, merge.commit));
    const state = merged ? 'merged' : closed ? 'closed' : 'open';
    const head = (state === 'open' && (await this.repository.tip(branch))) || record.head;
    const [landed, mergedBy] = merged ? [merge.commit, merge.by] : [null, null];
    const stamp = `${state} ${head}`;
    return { key, number, url: null, branch, state, head, onBase: true, landed, mergedBy, stamp };
  }

  async ensurePull(draft: PullDraft): Promise<Pull> {
    const existing = await this.findPull(draft);
    if (existing !== null) return existing;
    const { head } = await ensureBranch(this.repository, draft, []);
    const { key, proposalId: number, branch, title } = draft;
    await this.write(key, { number, branch, title, head, closed: false, merge: null });
    return this.ensurePull(draft);
  }

  async ensureClosed({ key, head }: Pull): Promise<void> {
    await this.write(key, { ...(await this.recordOf(key)), head, closed: true });
  }

  ensureMerged(pull: Pull, by: Actor): Promise<void> {
    return this.merges.add(async () => {
      while ((await this.findPull(pull))?.state !== 'merged') await this.tryMerge(pull, by);
    });
  }

  async diagnose(): Promise<Diagnosis[]> {
    const part = 'Local review';
    try {
      const version = await new Git(this.directory).text(['--version']);
      return [{ part, status: 'ok', detail: `${version}, in ${this.directory}` }];
    } catch (error) {
      if (!(error instanceof HostError)) throw error;
      return [{ part, status: 'failed', detail: error.message }];
    }
  }

  private async tryMerge({ key, number, head }: Pull, by: Actor): Promise<void> {
    const record = await this.recordOf(key);
    const base = await this.repository.base();
    const message = `Merge proposal ${number}: ${plainTitle(record.title)}\n`;
    const commit = await this.repository.mergeCommit(base.commit, head, {
      author: by.name,
      message,
    });
    await this.write(key, { ...record, head, merge: { commit, by } });
    await this.repository.advanceBranch(base.branch, commit);
  }

  private async recordOf(key: string): Promise<PullRecord> {
    const record = await this.read(key);
    if (record === null) throw new HostError(`${this.pathOf(key)} has been removed.`);
    return record;
  }

  private async read(key: string): Promise<PullRecord | null> {
    const json = await readFile(this.pathOf(key), 'utf8').catch(nullIfAbsent);
    return json === null ? null : (JSON.parse(json) as PullRecord);
  }

  private async write(key: string, record: PullRecord): Promise<void> {
    const path = this.pathOf(key);
    await mkdir(this.records, { recursive: true });
    await writeFile(`${path}.new`, JSON.stringify(record), { flush: true });
    await rename(`${path}.new`, path);
  }

  private pathOf(key: string): string {
    return join(this.records, `${key}.json`);
  }
}

function nullIfAbsent(error: NodeJS.ErrnoException): null {
  if (error.code === 'ENOENT') return null;
  throw error;
}
