import { LRUCache } from 'lru-cache';
import { sha256 } from '#libs/formats';
import type { LineComment } from '../host.js';
import type { GitHubClient } from './client.js';
import { NOT_OFFERED, nullOn, type Attempt } from './errors.js';

interface CommentData {
  id: number | bigint;
  body?: string;
  user: { login: string; type?: string } | null;
}

const SUMMARY_MARK = '<!-- contracts-registry summary -->';
const REVIEW_TEXT = 'The registry has findings at these lines.';
/** Where each costs a write of its own. The summary lists every finding. */
const MAX_SINGLE_COMMENTS = 5;

/** Comments on pull requests. A mark in each lets it be found again. */
export class Comments {
  /** Keeps one from being repeated where comments can be written but not read. */
  private readonly posted = new LRUCache<string, true>({ max: 10_000 });

  constructor(
    private readonly client: GitHubClient,
    private readonly attempt: Attempt,
  ) {}

  async ensureNotice(number: number, text: string): Promise<void> {
    const mark = markOf('notice', text);
    if (this.posted.has(`${number} ${mark}`)) return;
    if ((await this.list(number))?.some(({ body }) => body?.includes(mark))) return;
    if (await this.post(number, `${text}\n\n${mark}`)) this.posted.set(`${number} ${mark}`, true);
  }

  async ensureSummary(number: number, text: string): Promise<void> {
    const { rest, repo } = this.client;
    const comments = await this.list(number);
    if (comments === null) return this.ensureNotice(number, text);
    const body = `${text}\n\n${SUMMARY_MARK}`;
    const summary = (await this.own(comments)).find((c) => c.body?.endsWith(SUMMARY_MARK));
    if (summary === undefined) await this.post(number, body);
    else if (summary.body !== body) {
      const edit = rest.issues.updateComment({ ...repo, comment_id: Number(summary.id), body });
      await this.attempt(edit, 'A comment could not be edited');
    }
  }

  async ensureAtLines(number: number, head: string, all: readonly LineComment[]): Promise<void> {
    if (all.length === 0) return;
    const { rest, repo, paginate } = this.client;
    const pull = { ...repo, pull_number: number };
    const listing = paginate(rest.pulls.listReviewComments, { ...pull, per_page: 100 });
    const earlier = await this.own((await listing.catch(nullOn(...NOT_OFFERED))) ?? []);
    const missing = all.flatMap(({ path, line, text }) => {
      const mark = markOf('finding', `${path} ${line} ${text}`);
      const isThere =
        this.posted.has(`${number} ${mark}`) || earlier.some(({ body }) => body?.endsWith(mark));
      return isThere ? [] : { mark, comment: { path, line, body: `${text}\n\n${mark}` } };
    });
    if (missing.length === 0) return;

    const comments = missing.map(({ comment }) => comment);
    const at = { ...pull, commit_id: head };
    const review = rest.pulls.createReview({
      ...at,
      event: 'COMMENT',
      body: REVIEW_TEXT,
      comments,
    });
    // One line that the diff does not show spoils the whole review.
    if ((await review.catch(nullOn(...NOT_OFFERED, 422))) === null) {
      for (const { path, line, body } of comments.slice(0, MAX_SINGLE_COMMENTS)) {
        const atLine = rest.pulls.createReviewComment({ ...at, path, line, side: 'RIGHT', body });
        if ((await atLine.catch(nullOn(...NOT_OFFERED, 422))) !== null) continue;
        const onFile = { path, subject_type: 'file', body: `Line ${line}: ${body}` } as const;
        const request = rest.pulls.createReviewComment({ ...at, ...onFile });
        await this.attempt(request, 'A comment on a file could not be posted');
      }
    }
    for (const { mark } of missing) this.posted.set(`${number} ${mark}`, true);
  }

  private list(number: number): Promise<CommentData[] | null> {
    const { rest, repo, paginate } = this.client;
    const query = { ...repo, issue_number: number, per_page: 100 };
    return paginate(rest.issues.listComments, query).catch(nullOn(...NOT_OFFERED));
  }

  private post(number: number, body: string): Promise<boolean> {
    const { rest, repo } = this.client;
    const comment = rest.issues.createComment({ ...repo, issue_number: number, body });
    return this.attempt(comment, 'A comment could not be posted');
  }

  /** Anyone can copy a mark. A token that has no login, as in GitHub Actions, writes as a bot. */
  private async own(comments: CommentData[]): Promise<CommentData[]> {
    if (comments.length === 0) return [];
    const login = await this.client.login();
    return comments.filter(({ user }) => (login ? user?.login === login : user?.type === 'Bot'));
  }
}

function markOf(kind: 'notice' | 'finding', text: string): string {
  return `<!-- contracts-registry ${kind} ${sha256(text).slice(0, 16)} -->`;
}
