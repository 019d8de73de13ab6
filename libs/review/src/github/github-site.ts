import { LRUCache } from 'lru-cache';
import { sha256 } from '#libs/formats';
import type { Logger } from '#libs/logging';
import type { Actor } from '#libs/registry';
import {
  CHECK_NAME,
  type Approvals,
  type Changes,
  type Check,
  type Pull,
  type ReviewSite,
} from '../host.js';
import { shortened } from '../text/markdown.js';
import { readApprovals } from './approvals.js';
import type { GitHubClient } from './client.js';
import { isRefusedWith, NOT_OFFERED, nullOn } from './errors.js';
import { lastEvent } from './events.js';
import { changesSince } from './polling.js';
import { actorOf, withKey } from './pull-data.js';
import type { Transport } from './transport.js';

const MAX_STATUS_TEXT = 140;

export class GitHubSite implements ReviewSite {
  /** Keeps a notice from being repeated where comments can be written but not read. */
  private readonly posted = new LRUCache<string, true>({ max: 1000 });

  constructor(
    private readonly client: GitHubClient,
    private readonly transport: Transport,
    private readonly logger: Logger,
  ) {}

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

  ensureCheck({ head }: Pull, { ok, summary }: Check): Promise<boolean> {
    const status = this.client.rest.repos.createCommitStatus({
      ...this.client.repo,
      sha: head,
      context: CHECK_NAME,
      state: ok ? 'success' : 'failure',
      description: shortened(summary, MAX_STATUS_TEXT),
    });
    return this.unlessRefused(status, `The commit status ${CHECK_NAME} could not be set`);
  }

  async ensureReviewers(pull: Pull, names: readonly string[]): Promise<void> {
    const bare = names.map((name) => name.replace(/^@/, ''));
    const request = this.client.rest.pulls.requestReviewers({
      ...this.client.repo,
      pull_number: pull.number,
      reviewers: bare.filter((name) => !name.includes('/')),
      team_reviewers: bare.flatMap((name) => name.split('/').slice(1)),
    });
    const granted = await this.unlessRefused(request, 'A review could not be requested');
    if (granted || names.length === 1) return;
    // One name that GitHub will not take spoils the whole request.
    for (const name of names) await this.ensureReviewers(pull, [name]);
  }

  async ensureComment({ number }: Pull, text: string): Promise<void> {
    const { rest, repo, paginate } = this.client;
    const issue = { ...repo, issue_number: number };
    const mark = `<!-- contracts-registry notice ${sha256(text).slice(0, 16)} -->`;
    if (this.posted.has(`${number} ${mark}`)) return;
    const listing = paginate(rest.issues.listComments, { ...issue, per_page: 100 });
    const comments = await listing.catch(nullOn(...NOT_OFFERED));
    if (comments?.some(({ body }) => body?.includes(mark))) return;
    const comment = rest.issues.createComment({ ...issue, body: `${text}\n\n${mark}` });
    if (await this.unlessRefused(comment, 'A comment could not be posted')) {
      this.posted.set(`${number} ${mark}`, true);
    }
  }

  approvals(pull: Pull): Promise<Approvals> {
    return readApprovals(this.client, pull);
  }

  async who({ number }: Pull, did: 'closed' | 'reopened'): Promise<Actor | null> {
    return actorOf((await lastEvent(this.client, number, did))?.actor);
  }

  changesSince(cursor: string | null): Promise<Changes> {
    return changesSince(this.client, cursor);
  }

  /** For what a review can do without: a refusal is a warning, and the job goes on. */
  private async unlessRefused(request: Promise<unknown>, warning: string): Promise<boolean> {
    try {
      await request;
      return true;
    } catch (error) {
      if (!isRefusedWith(error, ...NOT_OFFERED, 422)) throw error;
      this.logger.warn({ reason: error.message }, warning);
      return false;
    }
  }
}
