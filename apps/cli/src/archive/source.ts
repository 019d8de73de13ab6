import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure, UsageError } from '../client/shell/failures.js';
import { SOURCE_NOT_REACHED } from './origin.js';

export interface SourceOptions {
  from: string;
  fromUser?: string;
  fromToken?: string;
}

type Query = Record<string, string | number | boolean>;

const ATTEMPTS = 4;
const TIMEOUT_MS = 30_000;
const FIRST_PAUSE_MS = 250;
const MAX_PAUSE_MS = 60_000;
const NOT_THERE = [400, 404, 405, 422, 501];
const PASSING_FAULTS = [408, 429, 500, 502, 503, 504];

/** Reads a Confluent-compatible registry. No message of it repeats a credential. */
export class Source {
  readonly url: string;
  readonly #authorization: string | undefined;

  constructor({ from, fromUser, fromToken }: SourceOptions) {
    const url = URL.parse(from);
    if (url === null || !/^https?:$/.test(url.protocol)) {
      throw new UsageError('--from must be a URL that starts with http:// or https://.');
    }
    if (/[^ -~]/.test(fromToken ?? '')) throw new UsageError('--from-token must be plain ASCII.');
    this.url = url.origin + url.pathname.replace(/\/+$/, '');
    const user = fromUser || (url.username && unescape(`${url.username}:${url.password}`));
    const basic = user ? `Basic ${Buffer.from(user).toString('base64')}` : undefined;
    this.#authorization = fromToken ? `Bearer ${fromToken}` : basic;
  }

  /** Undefined where the source has no such thing, or does not know the route or a flag. */
  async find<Answer>(path: string, query: Query = {}): Promise<Answer | undefined> {
    const { status, text } = await this.patiently(path, query);
    if (status === 401 || status === 403) {
      const advice = 'Give credentials that may read everything with --from-user or --from-token.';
      throw new Failure(
        'source-refused',
        `${this.url} refused ${path} with HTTP ${status}. ${advice}`,
      );
    }
    if (NOT_THERE.includes(status)) return undefined;
    try {
      if (status === 200) return JSON.parse(text) as Answer;
    } catch {
      // Refused below.
    }
    throw this.unexpected(path, status === 200 ? 'something other than JSON' : `HTTP ${status}`);
  }

  async list<Item>(path: string, query: Query = {}): Promise<Item[] | undefined> {
    const items = await this.find<Item[] | null>(path, query);
    // So a server written in Go gives an empty list.
    if (items === null) return [];
    if (items === undefined || Array.isArray(items)) return items;
    throw this.unexpected(path, 'something other than a list');
  }

  unexpected(path: string, what: string): Failure {
    const message = `${this.url} answered ${path} with ${what}. Check that --from names a schema registry.`;
    return new Failure('source-unexpected', message);
  }

  private async patiently(path: string, query: Query): Promise<{ status: number; text: string }> {
    for (let attempt = 1; ; attempt += 1) {
      let asked = 0;
      try {
        const response = await this.send(path, query);
        const answer = { status: response.status, text: await response.text() };
        if (attempt === ATTEMPTS || !PASSING_FAULTS.includes(answer.status)) return answer;
        asked = Number(response.headers.get('retry-after')) * 1000 || 0;
      } catch (cause) {
        if (attempt === ATTEMPTS) throw this.unreached(cause);
      }
      await sleep(Math.min(Math.max(asked, FIRST_PAUSE_MS * 2 ** (attempt - 1)), MAX_PAUSE_MS));
    }
  }

  private send(path: string, query: Query): Promise<Response> {
    const url = new URL(this.url + path);
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
    const authorization = this.#authorization;
    return fetch(url, {
      headers: {
        accept: 'application/vnd.schemaregistry.v1+json, application/json',
        ...(authorization && { authorization }),
      },
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
  }

  private unreached(error: unknown): Failure {
    const { cause, name } = error as Error & { cause?: { code?: string } };
    const message = `The source ${this.url} could not be reached (${cause?.code ?? name}). Check --from.`;
    return new Failure(SOURCE_NOT_REACHED, message);
  }
}
