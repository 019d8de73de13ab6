import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { HostError } from '../host.js';
import { assertMayWrite } from '../write-guard.js';

interface Call {
  method: string;
  headers: Record<string, string>;
  body?: string;
}

interface Answer {
  status: number;
  headers: Headers;
  body: string;
}

const TIMEOUT_MS = 20_000;
const RETRY_DELAYS_MS = [100, 400, 1000];
/** A longer wait is the caller's to schedule, so that it holds no worker. */
const MAX_WAIT_MS = 10_000;
const UNSTATED_WAIT_MS = 60_000;
const NOT_IMPLEMENTED = 501;
const MAX_DOUBLINGS = 4;
const CACHE_SIZE = 32 * 1024 * 1024;
const ADDRESSED_BY_CONTENT = /\/git\/(trees|commits|blobs)\/[0-9a-f]{40}\b/;
/** Sent twice, these could make two. Their callers look for the first before they try again. */
const UNREPEATABLE = /^POST .*\/(pulls|comments)$/;

/** The `fetch` under Octokit: conditional reads, paced writes, rate limits and retries. */
export class Transport {
  quota: number | undefined;

  private readonly answers = new LRUCache<string, Answer>({
    maxSize: CACHE_SIZE,
    sizeCalculation: ({ body }) => body.length + 1000,
  });
  private pausedUntil = 0;
  private limitsInARow = 0;
  private nextWriteAt = 0;

  constructor(
    private readonly writeIntervalMs: number,
    private readonly stopping: AbortSignal,
  ) {}

  async fetch(url: string, call: Call): Promise<Response> {
    const { status, headers, body } = await (call.method === 'GET'
      ? this.read(url, call)
      : this.sendWithRetries(url, call));
    return new Response(body || null, { status, headers });
  }

  private async read(url: string, call: Call): Promise<Answer> {
    const known = this.answers.get(url);
    const immutable = ADDRESSED_BY_CONTENT.test(url);
    if (known !== undefined && immutable) return known;
    const etag = known?.headers.get('etag');
    const headers = etag ? { ...call.headers, 'if-none-match': etag } : call.headers;
    const answer = await this.sendWithRetries(url, { ...call, headers });
    if (known !== undefined && answer.status === 304) return known;
    const lasts = answer.status === 200 && (immutable || answer.headers.has('etag'));
    if (lasts && !isFullLastPage(url, answer)) this.answers.set(url, answer);
    return answer;
  }

  private async sendWithRetries(url: string, call: Call): Promise<Answer> {
    const repeatable = !UNREPEATABLE.test(`${call.method} ${url}`);
    for (const delay of RETRY_DELAYS_MS) {
      await this.awaitTurn(call.method);
      try {
        return await this.send(url, call);
      } catch (error) {
        // Only its own refusal for a rate limit shows that a request has had no effect.
        const hadNoEffect = error instanceof HostError && error.facts.retryAfterMs !== undefined;
        if (!repeatable && !hadNoEffect) throw error;
      }
      await this.wait(delay);
    }
    await this.awaitTurn(call.method);
    return this.send(url, call);
  }

  private async awaitTurn(method: string): Promise<void> {
    const pause = this.pausedUntil - Date.now();
    if (pause > MAX_WAIT_MS) throw this.rateLimitError();
    await this.wait(pause);
    if (method !== 'GET') {
      const turn = Math.max(Date.now(), this.nextWriteAt);
      this.nextWriteAt = turn + this.writeIntervalMs;
      await this.wait(turn - Date.now());
    }
    if (this.pausedUntil > Date.now()) await this.awaitTurn(method);
    if (method !== 'GET') assertMayWrite();
  }

  private async wait(milliseconds: number): Promise<void> {
    this.stopping.throwIfAborted();
    if (milliseconds > 0) await sleep(milliseconds, undefined, { signal: this.stopping });
  }

  /** Throws where GitHub is down or busy. A refusal is an answer. */
  private async send(url: string, call: Call): Promise<Answer> {
    const answer = await this.exchange(url, call);
    const remaining = answer.headers.get('x-ratelimit-remaining');
    if (remaining !== null) this.quota = Number(remaining);
    if (isRateLimit(answer)) {
      const fallback = UNSTATED_WAIT_MS * 2 ** Math.min(this.limitsInARow++, MAX_DOUBLINGS);
      this.pausedUntil = Math.max(this.pausedUntil, Date.now() + (statedWait(answer) ?? fallback));
      throw this.rateLimitError();
    }
    if (call.method !== 'GET') this.limitsInARow = 0;
    if (answer.status < 500 || answer.status === NOT_IMPLEMENTED) return answer;
    throw new HostError(`GitHub answered ${answer.status} to ${routeOf(url, call)}.`, {
      outage: true,
    });
  }

  private async exchange(url: string, { method, headers, body }: Call): Promise<Answer> {
    // Not AbortSignal.any, which on Node 20 keeps every signal that a long-lived one was joined to.
    const ending = new AbortController();
    const timer = setTimeout(() => ending.abort(new Error('no answer in time')), TIMEOUT_MS);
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
      });
    } finally {
      clearTimeout(timer);
      this.stopping.removeEventListener('abort', stop);
    }
  }

  private rateLimitError(): HostError {
    const until = new Date(this.pausedUntil).toISOString();
    return new HostError(`GitHub's rate limit is reached. Work goes on at ${until}.`, {
      outage: true,
      retryAfterMs: this.pausedUntil - Date.now(),
    });
  }
}

export function routeOf(url: string, { method }: { method: string }): string {
  return `${method} ${new URL(url).pathname}`;
}

/** One more item would give it a link to a next page, and leave its ETag as it is. */
function isFullLastPage(url: string, { headers, body }: Answer): boolean {
  const size = new URL(url).searchParams.get('per_page');
  if (size === null || headers.get('link')?.includes('rel="next"')) return false;
  return body.startsWith('[') && (JSON.parse(body) as unknown[]).length === Number(size);
}

function isRateLimit({ status, headers, body }: Answer): boolean {
  if (status !== 403) return status === 429;
  return (
    headers.has('retry-after') ||
    headers.get('x-ratelimit-remaining') === '0' ||
    /rate limit|abuse detection/i.test(body)
  );
}

function statedWait({ headers }: Answer): number | undefined {
  const retryAfter = Number.parseFloat(headers.get('retry-after') ?? '');
  if (retryAfter >= 0) return retryAfter * 1000;
  const reset = Number(headers.get('x-ratelimit-reset'));
  if (headers.get('x-ratelimit-remaining') !== '0' || !(reset > 0)) return undefined;
  // By GitHub's clock, since ours may differ.
  const now = Date.parse(headers.get('date') ?? '') || Date.now();
  return Math.max(reset * 1000 - now, 1000);
}
