import { HostError } from '../host.js';
import { assertMayWrite } from '../write-guard.js';
import { AnswerCache, type Answer, type Call } from './answer-cache.js';
import type { Pacer, RequestKind } from './pacer.js';

/** GitHub itself ends a request after ten seconds. */
const TIMEOUT_MS = 15_000;
const RETRY_DELAYS_MS = [100, 400, 1000];
const NOT_IMPLEMENTED = 501;
const GATEWAY_TIMEOUTS = [502, 504];
/** Sent twice, these could make two. Their callers look for the first before they try again. */
const UNREPEATABLE = /^POST .*\/(pulls|comments|reviews|graphql)$/;
/** After a time-out its caller sends less, since the same again would time out too. */
const DIVISIBLE = /^POST .*\/git\/trees$/;
/** Reads depend on it, and GitHub does not count it as content. */
const FETCHES_TOKEN = /\/app\/installations\/\d+\/access_tokens$/;

/** The `fetch` under Octokit, with bounded waits and retries. */
export class Transport {
  quota: number | undefined;
  readonly cache = new AnswerCache();

  constructor(
    private readonly pacer: Pacer,
    private readonly stopping: AbortSignal,
    private readonly timeoutMs = TIMEOUT_MS,
  ) {}

  async fetch(url: string, call: Call): Promise<Response> {
    const send = (sent: Call): Promise<Answer> => this.sendWithRetries(url, sent);
    const { status, headers, body } = await this.cache.answer(url, call, send);
    return new Response(body || null, { status, headers });
  }

  private async sendWithRetries(url: string, call: Call): Promise<Answer> {
    const kind = call.method === 'GET' || FETCHES_TOKEN.test(url) ? 'read' : 'write';
    // Leaves time for one more attempt, on another connection, after one that met silence.
    const lastStart = Date.now() + 1.5 * this.timeoutMs;
    for (let attempt = 0; ; attempt += 1) {
      await this.pacer.awaitTurn(kind);
      if (kind === 'write') assertMayWrite();
      try {
        return await this.send(url, call, kind);
      } catch (error) {
        const delay = RETRY_DELAYS_MS[attempt] ?? Infinity;
        if (Date.now() + delay > lastStart || !mayRepeat(routeOf(url, call), error)) throw error;
        await this.pacer.wait(delay);
      }
    }
  }

  /** Throws where GitHub is down or busy. A refusal is an answer. */
  private async send(url: string, call: Call, kind: RequestKind): Promise<Answer> {
    const answer = await this.exchange(url, call);
    const { status, headers } = answer;
    const remaining = headers.get('x-ratelimit-remaining');
    // GraphQL has a quota of its own.
    if (remaining !== null && !url.endsWith('/graphql')) this.quota = Number(remaining);
    this.pacer.heed(answer, kind);
    if (status < 500 || status === NOT_IMPLEMENTED) return answer;
    throw new HostError(`GitHub answered ${status} to ${routeOf(url, call)}.`, {
      outage: true,
      timedOut: GATEWAY_TIMEOUTS.includes(status),
    });
  }

  private async exchange(url: string, { method, headers, body }: Call): Promise<Answer> {
    // Not AbortSignal.any, which on Node 20 keeps every signal that a long-lived one was joined to.
    const ending = new AbortController();
    const timer = setTimeout(() => ending.abort(new Error('no answer in time')), this.timeoutMs);
    const stop = (): void => ending.abort();
    this.stopping.addEventListener('abort', stop);
    try {
      const response = await fetch(url, { method, headers, body, signal: ending.signal });
      // Read here, because Octokit takes a body that was cut short for an empty one.
      return { status: response.status, headers: response.headers, body: await response.text() };
    } catch (error) {
      const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
      throw new HostError(`GitHub was not reached at ${new URL(url).origin} (${String(cause)}).`, {
        outage: true,
        timedOut: ending.signal.aborted,
      });
    } finally {
      clearTimeout(timer);
      this.stopping.removeEventListener('abort', stop);
    }
  }
}

export function routeOf(url: string, { method }: { method: string }): string {
  return `${method} ${new URL(url).pathname}`;
}

function mayRepeat(route: string, error: unknown): boolean {
  const facts = error instanceof HostError ? error.facts : {};
  // Only its own refusal for a rate limit shows that a request has had no effect.
  if (facts.retryAfterMs !== undefined) return true;
  return !UNREPEATABLE.test(route) && !(facts.timedOut && DIVISIBLE.test(route));
}
