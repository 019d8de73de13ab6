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
import { createClient, type GitHubClient } from './client.js';
import { diagnose } from './diagnosis.js';
import { nullOn } from './errors.js';
import { lastEvent } from './events.js';
import { GitHubRepository } from './github-repository.js';
import { GitHubSite } from './github-site.js';
import {
  actorOf,
  comesFrom,
  keyIn,
  stampOf,
  stateOf,
  withKey,
  type PullData,
} from './pull-data.js';
import { Transport } from './transport.js';

export class GitHubHost implements ReviewHost {
  readonly identity: string;
  readonly description: string;
  readonly repository: GitHubRepository;
  readonly site: GitHubSite;

  private readonly client: GitHubClient;

  constructor(settings: GitHubSettings, logger: Logger, stopping: AbortSignal) {
    const { apiUrl, owner, repo } = settings;
    const server = new URL(apiUrl).hostname.replace(/^api\./, '');
    this.identity = `${server}/${owner}/${repo}`.toLowerCase();
    this.description = `GitHub pull requests in ${owner}/${repo} on ${server}`;
    const transport = new Transport(settings.writeIntervalMs, stopping);
    this.client = createClient(settings, transport);
    this.site = new GitHubSite(this.client, transport, logger);
    this.repository = new GitHubRepository(this.client, settings.baseBranch);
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
    const earlier = await this.pullsFrom(branch);
    const own = await this.pullWithKey(earlier, key);
    if (own !== null) return own;
    const rival = earlier.find(({ state }) => state === 'open');
    if (rival !== undefined) {
      throw new HostError(`The branch ${branch} is in use by ${rival.html_url}. Close that first.`);
    }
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
    const { rest, repo } = this.client;
    const { data } = await rest.repos.get(repo);
    const fallback = data.allow_squash_merge === false ? 'rebase' : 'squash';
    const method = data.allow_merge_commit === false ? fallback : 'merge';
    try {
      await rest.pulls.merge({
        ...repo,
        pull_number: pull.number,
        sha: pull.head,
        merge_method: method,
      });
    } catch (error) {
      if (stateOf(await this.readPull(pull.number)) !== 'merged') throw error;
    }
  }

  diagnose(): Promise<Diagnosis[]> {
    return diagnose(this.client, this.repository);
  }

  /** GitHub refuses a second pull request only while the first is open. The first one counts. */
  private async firstOfKey(opened: Pull): Promise<Pull> {
    const older = (await this.pullsFrom(opened.branch)).filter((p) => p.number < opened.number);
    const first = await this.pullWithKey(older, opened.key);
    if (first !== null) await unguarded(() => this.ensureClosed(opened));
    return first ?? opened;
  }

  private async readPull(number: number): Promise<PullData> {
    return (await this.client.rest.pulls.get({ ...this.client.repo, pull_number: number })).data;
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

  private async landedCommit({
    number,
    merge_commit_sha: commit,
    head,
  }: PullData): Promise<string> {
    return commit ?? (await lastEvent(this.client, number, 'merged'))?.commit_id ?? head.sha;
  }

  private async toPull(data: PullData, key: string): Promise<Pull> {
    const state = stateOf(data);
    return {
      key,
      number: data.number,
      url: data.html_url,
      branch: data.head.ref,
      state,
      head: data.head.sha,
      onBase: await this.repository.isBase(data.base.ref),
      landed: state === 'merged' ? await this.landedCommit(data) : null,
      mergedBy: actorOf(data.merged_by),
      stamp: stampOf(data),
    };
  }
}
