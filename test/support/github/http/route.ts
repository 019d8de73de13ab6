import type { Repository } from '../model/repository.js';
import type { Credentials, Need } from './credentials.js';
import type { Input } from './input.js';
import type { RateLimit } from './rate-limit.js';

export interface Call {
  repo: Repository;
  credentials: Credentials;
  rateLimit: RateLimit;
  graphQl: boolean;
  /** The login of the caller. */
  by: string;
  url: URL;
  accept: string;
  params: Input;
  query: Input;
  body: Input;
}

export interface Answer {
  status: number;
  /** A buffer is sent as it is, anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
}

export interface Route {
  /** The method and GitHub's path template, less any `/repos/{owner}/{repo}`: `POST /pulls`. */
  name: string;
  template: string;
  pattern: RegExp;
  need: Need;
  handle(call: Call): Answer;
}

// These may hold slashes and yet be followed by more path, which common routers cannot match.
const MAY_HOLD_SLASHES = ['ref', 'branch', 'basehead', 'tree_sha'];

function patternOf(parameter: string): string {
  if (parameter === 'path') return '(?:/|$)(?<path>.*)';
  if (/_(number|id)$/.test(parameter)) return `/(?<${parameter}>\\d+)`;
  return `/(?<${parameter}>${MAY_HOLD_SLASHES.includes(parameter) ? '.+' : '[^/]+'})`;
}

export function accountRoute(name: string, need: Need, handle: Route['handle']): Route {
  const source = name.replace(/\/\{(\w+)\}/g, (_, parameter: string) => patternOf(parameter));
  return { name, template: name, pattern: new RegExp(`^${source}$`), need, handle };
}

export function route(name: string, need: Need, handle: Route['handle']): Route {
  const template = name.replace(' ', ' /repos/{owner}/{repo}').replace(/\/$/, '');
  return { ...accountRoute(template, need, handle), name };
}

export const ok = (body: unknown): Answer => ({ status: 200, body });

export const created = (body: unknown): Answer => ({ status: 201, body });

export function page<Item>(
  { url, query }: Call,
  items: readonly Item[],
  view: (item: Item) => unknown,
): Answer {
  const size = Math.min(Number(query.optional('per_page')) || 30, 100);
  const current = Number(query.optional('page')) || 1;
  const last = Math.ceil(items.length / size);
  const pages = {
    ...(current > 1 && { prev: current - 1, first: 1 }),
    ...(current < last && { next: current + 1, last }),
  };
  const links = Object.entries(pages).map(([relation, number]) => {
    const target = new URL(url);
    target.searchParams.set('page', String(number));
    return `<${target.href}>; rel="${relation}"`;
  });
  const body = items.slice((current - 1) * size, current * size).map((item) => view(item));
  return { status: 200, body, headers: links.length > 0 ? { link: links.join(', ') } : {} };
}
