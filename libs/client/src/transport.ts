import { failureOf, readJson, retryAfterMs } from './answers.js';
import { RefusedError, UnreachableError } from './errors.js';
import type { ClientOptions, Query, RequestOptions } from './options.js';
import { pause } from './pause.js';

const TIMEOUT_MS = 30_000;
const RETRIES = 3;
const FIRST_BACKOFF_MS = 250;
const LONGEST_BACKOFF_MS = 30_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

type Reader<Answer> = (response: Response) => Answer | Promise<Answer>;
type Attempt<Answer> = { answer: Answer } | { failure: Error; response: Response };

/** Sends requests: the address, the token, time-outs, retries, and failures as typed errors. */
export class Transport {
  readonly url: string;
  // A private field of the language's own, so that a client that is logged shows no token.
  readonly #options: ClientOptions;

  constructor(options: ClientOptions) {
    this.url = parseUrl(options.url);
    this.#options = options;
    if (typeof options.token === 'string') authorization(options.token);
    if (/[^ -~]/.test(options.clientName ?? '')) {
      throw new TypeError('The client name must be one line of plain ASCII.');
    }
  }

  json<Answer>(method: string, path: string, options: RequestOptions = {}): Promise<Answer> {
    return this.send(method, path, options, (response) => readJson<Answer>(response, this.url));
  }

  /** The time-out covers the request and `read`. */
  async send<Answer>(
    method: string,
    path: string,
    options: RequestOptions,
    read: Reader<Answer>,
  ): Promise<Answer> {
    const isStream = isStreamed(options.body);
    const retries = isStream ? 0 : (this.#options.retries ?? RETRIES);
    for (let retried = 0; ; retried++) {
      const attempt = await this.attempt(method, path, options, read);
      if ('answer' in attempt) return attempt.answer;
      const { failure, response } = attempt;
      const wait = retryAfterMs(response) ?? FIRST_BACKOFF_MS * 2 ** retried;
      const mayPass = response.status === 429 || response.status === 503;
      if (!mayPass || retried >= retries || wait > LONGEST_BACKOFF_MS) throw failure;
      // Clients that were turned away together should not come back together.
      await pause(wait * (1 + Math.random() / 4), options.signal);
    }
  }

  private async attempt<Answer>(
    method: string,
    path: string,
    options: RequestOptions,
    read: Reader<Answer>,
  ): Promise<Attempt<Answer>> {
    const { fetch: send = fetch, timeoutMs: usual = TIMEOUT_MS } = this.#options;
    const { signal: given, timeoutMs = usual } = options;
    const init = await this.initOf(method, options);
    const clock = new AbortController();
    const timer = timeoutMs
      ? setTimeout(() => clock.abort(), Math.min(timeoutMs, LONGEST_TIMER_MS))
      : undefined;
    const signal = given ? AbortSignal.any([given, clock.signal]) : clock.signal;
    try {
      const response = await send(this.url + path + searchOf(options.query), { ...init, signal });
      if (response.ok) return { answer: await read(response) };
      return { failure: await failureOf(response, this.url), response };
    } catch (cause) {
      given?.throwIfAborted();
      if (cause instanceof RefusedError || cause instanceof UnreachableError) throw cause;
      const [reason, what] = clock.signal.aborted
        ? (['timeout', `did not answer within ${timeoutMs / 1000} s`] as const)
        : (['connection', `could not be reached (${rootCause(cause)})`] as const);
      throw new UnreachableError(reason, `${this.url} ${what}.`, { cause });
    } finally {
      clearTimeout(timer);
    }
  }

  private async initOf(method: string, options: RequestOptions): Promise<RequestInit> {
    const { token, clientName, headers } = this.#options;
    const { json, body } = options;
    return {
      method,
      headers: {
        ...authorization(typeof token === 'function' ? await token() : token),
        ...(json !== undefined && { 'content-type': 'application/json' }),
        ...(clientName && { 'x-client-name': clientName }),
        ...headers,
        ...options.headers,
      },
      body: json === undefined ? body : JSON.stringify(json),
      // A redirected POST would go on as a GET, and look like a success.
      redirect: 'manual',
      // With any other settings, Node keeps a copy of the whole stream in case it needs one.
      ...(isStreamed(body) && { duplex: 'half', redirect: 'error', window: null }),
    };
  }
}

/** The messages repeat neither the address nor the token: either may hold a secret. */
function parseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new TypeError(
      "The registry's address must be a URL that starts with http:// or https://.",
    );
  }
  if (url.username || url.password) {
    throw new TypeError("The registry's address must hold no user or password. Use a token.");
  }
  return url.origin + url.pathname.replace(/\/+$/, '');
}

function authorization(token: string | undefined): Record<string, string> {
  const trimmed = token?.trim();
  if (!trimmed) return {};
  if (/[^ -~]/.test(trimmed)) throw new TypeError('The token must be one line of plain ASCII.');
  return { authorization: `Bearer ${trimmed}` };
}

function searchOf(query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) search.set(name, String(value));
  }
  return search.size === 0 ? '' : `?${search.toString()}`;
}

function isStreamed(body: unknown): boolean {
  return body instanceof ReadableStream || Symbol.asyncIterator in Object(body);
}

/** `fetch` says "fetch failed", and keeps what happened in its cause. */
function rootCause(error: unknown): string {
  const { cause, code, message } = Object(error) as Partial<Record<string, unknown>>;
  if (cause !== undefined) return rootCause(cause);
  return String(typeof code === 'string' && !code.startsWith('UND_') ? code : (message ?? error));
}
