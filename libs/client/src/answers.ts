import { RefusedError, UnreachableError } from './errors.js';
import type { Problem } from './types.js';

/** What a gateway in front of the registry may answer in its own words. */
const GATEWAY_REFUSALS: Record<number, string> = {
  401: 'unauthenticated',
  403: 'forbidden',
  413: 'too-large',
  429: 'rate-limited',
};

export async function readJson<Answer>(response: Response, url: string): Promise<Answer> {
  const answer = parseJson(await response.text());
  if (answer === undefined) throw unexpected(url, 'something other than JSON');
  return answer as Answer;
}

export async function failureOf(response: Response, url: string): Promise<Error> {
  const { status, statusText: title } = response;
  const body = parseJson(await response.text());
  if (isProblem(body)) return new RefusedError({ ...body, status });
  // Another registry's 404 for a native route is no refusal: the address is wrong.
  if (isConfluentError(body) && new URL(response.url || url).pathname.includes('/schemas/ids/')) {
    const code = GATEWAY_REFUSALS[status] ?? (status === 404 ? 'not-found' : `${body.error_code}`);
    return new RefusedError({ type: 'about:blank', title, status, code, detail: body.message });
  }
  const code = GATEWAY_REFUSALS[status];
  if (code === undefined) return unexpected(url, status < 400 ? 'a redirect' : `HTTP ${status}`);
  const detail = `${url} answered with HTTP ${status}.`;
  return new RefusedError({ type: 'about:blank', title, status, code, detail });
}

/** Undefined where the server names no wait. */
export function retryAfterMs({ headers }: Response): number | undefined {
  const value = headers.get('retry-after') ?? '';
  const ms = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(ms, 0);
}

function unexpected(url: string, what: string): UnreachableError {
  const message = `${url} did not answer as a Contracts Registry does, but with ${what}.`;
  return new UnreachableError('unexpected-answer', message);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isProblem(body: unknown): body is Problem {
  const { code, detail } = (body ?? {}) as Partial<Problem>;
  return typeof code === 'string' && typeof detail === 'string';
}

/** Ids are read through Confluent's API. */
function isConfluentError(body: unknown): body is { error_code: number; message: string } {
  const { error_code: code, message } = (body ?? {}) as Record<string, unknown>;
  return typeof code === 'number' && typeof message === 'string';
}
