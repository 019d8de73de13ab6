import { LRUCache } from 'lru-cache';
import type { GitHubClient } from './client.js';
import type { Attempt } from './errors.js';

const FIRST_RETRY_MS = 2000;
const MAX_RETRY_MS = 3_600_000;
const WARNING = 'A review could not be requested';
const TEAM_WARNING = `${WARNING}. A team needs access to the repository, and the token or App needs the organisation permission Members: read`;

/** Requests reviews. A name that GitHub refuses is tried again, at growing intervals. */
export class Reviewers {
  private readonly refusals = new LRUCache<string, { at: number; delay: number }>({ max: 10_000 });

  constructor(
    private readonly client: GitHubClient,
    private readonly attempt: Attempt,
  ) {}

  /** Gives the names that GitHub took. */
  async request(number: number, names: readonly string[]): Promise<readonly string[]> {
    const due = names.filter((name) => {
      const { at = 0, delay = 0 } = this.refusals.get(`${number} ${name}`) ?? {};
      return Date.now() >= at + delay;
    });
    if (due.length > 1 && (await this.send(number, due))) return due;
    // One name that GitHub will not take spoils the whole request.
    const taken: string[] = [];
    for (const name of due) {
      if (await this.send(number, [name])) taken.push(name);
      else this.noteRefusal(`${number} ${name}`);
    }
    return taken;
  }

  private send(number: number, names: string[]): Promise<boolean> {
    const { rest, repo } = this.client;
    const bare = names.map((name) => name.replace(/^@/, ''));
    const teams = bare.flatMap((name) => name.split('/').slice(1));
    const request = rest.pulls.requestReviewers({
      ...repo,
      pull_number: number,
      reviewers: bare.filter((name) => !name.includes('/')),
      team_reviewers: teams,
    });
    return this.attempt(request, teams.length > 0 ? TEAM_WARNING : WARNING);
  }

  private noteRefusal(key: string): void {
    const last = this.refusals.get(key);
    const delay = last ? Math.min(2 * last.delay, MAX_RETRY_MS) : FIRST_RETRY_MS;
    this.refusals.set(key, { at: Date.now(), delay });
  }
}
