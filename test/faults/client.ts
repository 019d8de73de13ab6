import { http, type Answer } from '../support/http.js';
import { waitFor } from '../support/wait.js';
import type { Replica } from './cluster.js';
import type { RunRecord } from './record.js';

/** Without a limit, the list would end at 1,000. */
export const ALL_PROPOSALS = '/proposals?limit=10000';

/** Takes the APIs in turn, as a load balancer would. */
export class Client {
  private turn = 0;
  private pause: Promise<unknown> | undefined;
  private readonly underWay = new Set<Promise<unknown>>();

  constructor(
    private readonly apis: readonly Replica[],
    private readonly record: RunRecord,
    readonly patienceMs: number,
  ) {}

  /** Undefined where the API is down or answers 503. A write may have been made all the same. */
  async attempt(method: string, path: string, body?: unknown): Promise<Answer | undefined> {
    const { url } = this.apis[this.turn++ % this.apis.length];
    const answer = await http(url)
      .send(method, path, body)
      .catch(() => undefined);
    if (answer === undefined || answer.status < 500) return answer;
    if (answer.status !== 503) this.record.violate('healthy', `${method} ${path}: ${answer.text}`);
    return undefined;
  }

  send(method: string, path: string, body?: unknown): Promise<Answer> {
    const what = `an answer to ${method} ${path}`;
    const attempt = async () => {
      while (this.pause) await this.pause;
      const answer = this.attempt(method, path, body);
      this.underWay.add(answer);
      return answer.finally(() => this.underWay.delete(answer));
    };
    return waitFor(attempt, what, this.patienceMs);
  }

  /** Runs `work` while `send` has no request under way. */
  async paused(work: () => Promise<void>): Promise<void> {
    const done = Promise.all(this.underWay).then(work);
    this.pause = done.catch(() => undefined).then(() => (this.pause = undefined));
    await done;
  }

  async get(path: string): Promise<Answer['body']> {
    return (await this.send('GET', path)).body;
  }
}
