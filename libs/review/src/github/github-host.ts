import { LRUCache } from 'lru-cache';
import type { GitHubSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { keyOfCommit } from '../branches.js';
import {
  HostError,
  type Diagnosis,
  type Pull,
  type PullAddress,
  type PullDraft,
  type ReviewHost,
} from '../host.js';
import { plainTitle } from '../text/markdown.js';
import { unguarded } from '../write-guard.js';
import { createClient, serverOf, type GitHubClient } from './client.js';
import { diagnose } from './diagnosis/diagnose.js';
import type { RepositoryUsage } from './diagnosis/set-up.js';
import { nullOn } from './errors.js';
import { GitHubRepository } from './github-repository.js';
import { GitHubSite } from './github-site.js';
import { Merger } from './merger.js';
import { Pacer } from './pacer.js';
import { comesFrom, keyIn, stateOf, withKey, type PullData } from './pull-data.js';
import { readPullData, toPull } from './pulls.js';
import { Transport } from './transport.js';
import { WriteBudget, type WriteLog } from './write-budget.js';

export type { RepositoryUsage, WriteLog };

const NO_USAGE = { folder: '', pullBranches: [], ledgerBranch: undefined, teams: [] };

export class GitHubHost implements ReviewHost {
  readonly identity: string;
  readonly description: string;
  readonly repository: GitHubRepository;
  readonly site: GitHubSite;

  private readonly client: GitHubClient;
  private readonly pacer: Pacer;
  private readonly merger: Merger;
  /** The keys of drafts that have no pull request, and wait for room in the budget of writes. */
  private readonly waiting = new LRUCache<string, true>({ max: 100_000 });

  constructor(
    private readonly settings: GitHubSettings,
    logger: Logger,
    stopping: AbortSignal,
    writeLog?: WriteLog,
  ) {
    const { owner, repo } = settings;
    const server = serverOf(settings);
    this.identity = `${server}/${owner}/${repo}`.toLowerCase();
    this.description = `GitHub pull requests in ${owner}/${repo} on ${server}`;
    this.pacer = new Pacer(settings.writeIntervalMs, new WriteBudget(settings, writeLog), stopping);
    const transport = new Transport(this.pacer, stopping);
    this.client = createClient(settings, transport);
    this.repository = new GitHubRepository(this.client, settings);
    this.site = new GitHubSite(this.client, this.repository, transport, logger);
    this.merger = new Merger(this.client, settings.commitPrefix);
  }

  async pulls(): Promise<Required<PullAddress>[]> {
    const { rest, repo, paginate } = this.client;
    const query = { ...repo, state: 'all', direction: 'asc', per_page: 100 } as const;
    return paginate(rest.pulls.list, query, ({ data }) =>
      data.flatMap((pull) => {
        const [key, branch] = [keyIn(pull.body), pull.head.ref];
        return key !== null && comesFrom(pull, branch) ? { key, branch, number: pull.number } : [];
      }),
    );
  }

  async findPull({ key, branch, number }: PullAddress): Promise<Pull | null> {
    const known = number === undefined ? null : await this.readPull(number).catch(nullOn(404));
    if (known !== null && comesFrom(known, branch)) return this.toPull(known, key);
    return this.pullWithKey(await this.pullsFrom(branch), key);
  }

  async ensurePull(draft: PullDraft): Promise<Pull> {
    const { key, branch } = draft;
    // A backlog wakes whenever a little room opens, and must not spend reads on that.
    if (this.waiting.has(key)) await this.pacer.awaitRoomToOpen();
    const earlier = await this.pullsFrom(branch);
    const own = await this.pullWithKey(earlier, key);
    if (own !== null) return own;
    const rival = earlier.find(({ state }) => state === 'open');
    if (rival !== undefined) {
      throw new HostError(`The branch ${branch} is in use by ${rival.html_url}. Close that first.`);
    }
    this.waiting.set(key, true);
    await this.pacer.awaitRoomToOpen();
    this.waiting.delete(key);
    const recoverable = earlier.map(({ head }) => head.sha);
    const base = await this.repository.putDraft(draft, recoverable);
    await draft.confirm?.();
    const { data } = await this.client.rest.pulls.create({
      ...this.client.repo,
      title: plainTitle(draft.title),
      body: withKey(draft.body, key),
      head: branch,
      base,
    });
    return this.firstOfKey(await this.toPull(data, key));
  }

  async ensureClosed(pull: Pull): Promise<void> {
    await this.client.rest.pulls.update({
      ...this.client.repo,
      pull_number: pull.number,
      state: 'closed',
    });
  }

  async ensureMerged(pull: Pull): Promise<void> {
    const data = await this.readPull(pull.number);
    if (stateOf(data) === 'merged') return;
    const isOurs = comesFrom(data, pull.branch) && (await this.keyOf(data)) === pull.key;
    try {
      await this.merger.advance(pull, data, isOurs);
    } catch (error) {
      if (stateOf(await this.readPull(pull.number)) !== 'merged') throw error;
    }
  }

  diagnose(usage: RepositoryUsage = NO_USAGE): Promise<Diagnosis[]> {
    const { client, repository, settings } = this;
    return diagnose({ client, repository, settings, usage });
  }

  /** GitHub refuses a second pull request only while the first is open. The first one counts. */
  private async firstOfKey(opened: Pull): Promise<Pull> {
    const older = (await this.pullsFrom(opened.branch)).filter((p) => p.number < opened.number);
    const first = await this.pullWithKey(older, opened.key);
    if (first !== null) await unguarded(() => this.ensureClosed(opened));
    return first ?? opened;
  }

  private readPull(number: number): Promise<PullData> {
    return readPullData(this.client, number);
  }

  private async pullsFrom(branch: string): Promise<PullData[]> {
    const { rest, repo, paginate } = this.client;
    const head = `${repo.owner}:${branch}`;
    const pulls = await paginate(rest.pulls.list, { ...repo, head, state: 'all', per_page: 100 });
    return pulls.filter((pull) => comesFrom(pull, branch));
  }

  /** The oldest, since anyone may copy a key into a later one. Lists leave out who merged. */
  private async pullWithKey(pulls: PullData[], key: string): Promise<Pull | null> {
    for (const pull of pulls.toSorted((a, b) => a.number - b.number)) {
      if ((await this.keyOf(pull)) === key)
        return this.toPull(await this.readPull(pull.number), key);
    }
    return null;
  }

  /** Its commit still has the key after someone has rewritten its body. */
  private async keyOf({ body, head }: PullData): Promise<string | null | undefined> {
    return keyIn(body) ?? keyOfCommit(this.repository, head.sha).catch(nullOn(404));
  }

  private async toPull(data: PullData, key: string): Promise<Pull> {
    return { key, ...(await toPull(this.client, this.repository, data)) };
  }
}
