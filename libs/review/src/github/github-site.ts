import type { Logger } from '#libs/logging';
import type { Actor } from '#libs/registry';
import {
  CHECK_NAME,
  type AnyPull,
  type Approvals,
  type Changes,
  type Check,
  type LineComment,
  type Pull,
  type PullHint,
  type ReviewSite,
} from '../host.js';
import { shortened } from '../text/markdown.js';
import { readApprovals } from './approvals.js';
import type { GitHubClient } from './client.js';
import { Comments } from './comments.js';
import { attemptWith, NOT_OFFERED, nullOn, type Attempt } from './errors.js';
import { lastEvent } from './events.js';
import type { GitHubRepository } from './github-repository.js';
import { changesSince } from './polling.js';
import { actorOf, comesFrom, hintOf, keyIn, withKey } from './pull-data.js';
import { readPullData, toPull } from './pulls.js';
import { Reviewers } from './reviewers.js';
import type { Transport } from './transport.js';

type Numbered = Pick<Pull, 'number'>;

const MAX_STATUS_TEXT = 140;

export class GitHubSite implements ReviewSite {
  private readonly attempt: Attempt;
  private readonly comments: Comments;
  private readonly reviewers: Reviewers;

  constructor(
    private readonly client: GitHubClient,
    private readonly repository: GitHubRepository,
    private readonly transport: Transport,
    logger: Logger,
  ) {
    this.attempt = attemptWith(logger);
    this.comments = new Comments(client, this.attempt);
    this.reviewers = new Reviewers(client, this.attempt);
  }

  get quota(): number | undefined {
    return this.transport.quota;
  }

  async ensureBody(pull: Pull, body: string): Promise<void> {
    await this.client.rest.pulls.update({
      ...this.client.repo,
      pull_number: pull.number,
      body: withKey(body, pull.key),
    });
  }

  async ensureCheck({ head }: Pick<Pull, 'head'>, check: Check): Promise<boolean> {
    const verdict = check.ok ? 'success' : 'failure';
    const state = check.pending ? 'pending' : verdict;
    const description = shortened(check.summary, MAX_STATUS_TEXT);
    const { rest, repo } = this.client;
    const status = { ...repo, sha: head, context: CHECK_NAME, state, description } as const;
    const warning = `The commit status ${CHECK_NAME} could not be set`;
    return this.attempt(rest.repos.createCommitStatus(status), warning);
  }

  async readCheck({ head }: Pick<Pull, 'head'>): Promise<Check | null> {
    const { rest, repo } = this.client;
    const combined = await rest.repos
      .getCombinedStatusForRef({ ...repo, ref: head, per_page: 100 })
      .catch(nullOn(...NOT_OFFERED));
    const status = combined?.data.statuses.find(({ context }) => context === CHECK_NAME);
    if (status === undefined) return null;
    const { state, description } = status;
    return { ok: state === 'success', pending: state === 'pending', summary: description ?? '' };
  }

  ensureReviewers({ number }: Numbered, names: readonly string[]): Promise<readonly string[]> {
    return this.reviewers.request(number, names);
  }

  ensureComment({ number }: Numbered, text: string): Promise<void> {
    return this.comments.ensureNotice(number, text);
  }

  ensureSummary({ number }: Numbered, text: string): Promise<void> {
    return this.comments.ensureSummary(number, text);
  }

  ensureLineComments(
    pull: Pick<Pull, 'number' | 'head'>,
    comments: readonly LineComment[],
  ): Promise<void> {
    return this.comments.ensureAtLines(pull.number, pull.head, comments);
  }

  async openPulls(): Promise<PullHint[]> {
    const { rest, repo, paginate } = this.client;
    const base = await this.repository.baseBranch();
    const pulls = await paginate(rest.pulls.list, { ...repo, base, state: 'open', per_page: 100 });
    return pulls.map(hintOf);
  }

  async readPull(number: number): Promise<AnyPull | null> {
    const data = await readPullData(this.client, number).catch(nullOn(404));
    if (data === null) return null;
    const fromFork = !comesFrom(data, data.head.ref);
    return {
      ...(await toPull(this.client, this.repository, data)),
      key: fromFork ? null : keyIn(data.body),
      title: data.title,
      body: data.body ?? '',
      author: data.user?.login ?? null,
      fromFork,
      baseCommit: data.base.sha,
      mergedAt: data.merged_at ?? null,
    };
  }

  async queuedCommits(): Promise<{ head: string; number: number }[]> {
    const { rest, repo } = this.client;
    const start = `heads/gh-readonly-queue/${await this.repository.lastKnownBase()}/pr-`;
    const refs = await rest.git
      .listMatchingRefs({ ...repo, ref: start })
      .catch(nullOn(409, ...NOT_OFFERED));
    return (refs?.data ?? []).flatMap(({ ref, object }) => {
      const [, number] = /^(\d{1,9})(?:-[^/]*)?$/.exec(ref.slice(`refs/${start}`.length)) ?? [];
      return number === undefined ? [] : { head: object.sha, number: Number(number) };
    });
  }

  approvals(pull: Pick<Pull, 'number' | 'head'>): Promise<Approvals> {
    return readApprovals(this.client, this.repository, pull);
  }

  async who({ number }: Numbered, did: 'closed' | 'reopened'): Promise<Actor | null> {
    return actorOf((await lastEvent(this.client, number, did))?.actor);
  }

  changesSince(cursor: string | null): Promise<Changes> {
    return changesSince(this.client, cursor);
  }
}
