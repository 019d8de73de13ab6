import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { Refusal } from '../model/refusal.js';
import type { Repository } from '../model/repository.js';
import { GRAPHQL_ROUTE } from '../routes/graphql.js';
import { ROUTES } from '../routes/index.js';
import type { Credentials } from './credentials.js';
import { Input } from './input.js';
import type { RateLimit } from './rate-limit.js';
import type { Answer, Route } from './route.js';
import { recordExchange } from './traffic.js';

export interface Api {
  repo: Repository;
  credentials: Credentials;
  rateLimit: RateLimit;
  graphQl: boolean;
  /** An `owner/name` that redirects to the repository. */
  formerName?: string;
  /** When the oldest version of the API ends. */
  sunset?: Date;
}

export interface ApiRequest {
  route: Route;
  params: Record<string, string>;
  url: URL;
  headers: IncomingHttpHeaders;
  body?: unknown;
}

const OLDEST_VERSION = '2022-11-28';
const VERSION_WITHOUT_MERGE_COMMIT = '2026-03-10';

export function matchRoute(
  { apiUrl }: Repository,
  method: string,
  url: URL,
): Pick<ApiRequest, 'route' | 'params'> | undefined {
  // Enterprise Server has GraphQL beside the REST API, not under it.
  if (method === 'POST' && url.href === `${apiUrl.replace(/\/v3$/, '')}/graphql`) {
    return { route: GRAPHQL_ROUTE, params: {} };
  }
  if (!url.href.startsWith(`${apiUrl}/`)) return undefined;
  const line = `${method} ${(url.origin + url.pathname).slice(apiUrl.length)}`;
  const route = ROUTES.find(({ pattern }) => pattern.test(line));
  if (!route) return undefined;
  const groups = Object.entries(route.pattern.exec(line)?.groups ?? {});
  return { route, params: Object.fromEntries(groups.map(([k, v]) => [k, decodeURIComponent(v)])) };
}

export function refusalAnswer({ status, message, extra: { errors, headers } }: Refusal): Answer {
  const documentation_url = 'https://docs.github.com/rest';
  return { status, headers, body: { message, errors, documentation_url, status: String(status) } };
}

function repositoryAsSeen(repo: Repository, { headers, params }: ApiRequest): Repository {
  const { owner = repo.owner, repo: name = repo.name } = params;
  if (`${owner}/${name}`.toLowerCase() !== `${repo.owner}/${repo.name}`.toLowerCase()) {
    throw new Refusal(404, 'Not Found');
  }
  const version = headers['x-github-api-version'] ?? OLDEST_VERSION;
  if (version === OLDEST_VERSION) return repo;
  if (version === VERSION_WITHOUT_MERGE_COMMIT) return { ...repo, hideMergeCommit: true };
  throw new Refusal(400, `The version ${version} is not a supported version.`);
}

async function handle(api: Api, request: ApiRequest): Promise<Answer> {
  const { route, url, headers } = request;
  if (!headers['user-agent']) throw new Refusal(403, 'Requests must have a User-Agent header.');
  await api.credentials.authenticate(headers.authorization, route.need);
  const { owner, repo: name } = request.params;
  if (`${owner}/${name}` === api.formerName) {
    const location = url.href.replace(api.formerName, `${api.repo.owner}/${api.repo.name}`);
    const status = route.name.startsWith('GET') ? 301 : 307;
    throw new Refusal(status, 'Moved Permanently', { headers: { location } });
  }
  const repo = repositoryAsSeen(api.repo, request);
  const sunset = headers['x-github-api-version'] === OLDEST_VERSION ? api.sunset : undefined;
  if (sunset && sunset < new Date())
    throw new Refusal(410, 'This API version is no longer supported.');
  api.credentials.authorize(route.need);
  const answer = route.handle({
    ...api,
    repo,
    url,
    by: api.credentials.login,
    accept: headers.accept ?? '',
    params: new Input(request.params),
    query: new Input(Object.fromEntries(url.searchParams)),
    body: new Input(request.body),
  });
  return sunset
    ? { ...answer, headers: { ...answer.headers, sunset: sunset.toUTCString() } }
    : answer;
}

function withEtag(answer: Answer, { headers }: ApiRequest): Answer {
  const content = Buffer.isBuffer(answer.body) ? answer.body : JSON.stringify(answer.body);
  const tag = `"${createHash('sha1').update(content).digest('hex')}"`;
  const etag = `W/${tag}`;
  if (headers['if-none-match']?.includes(tag)) return { status: 304, headers: { etag } };
  return { ...answer, headers: { ...answer.headers, etag } };
}

/** What a healthy GitHub answers. */
export async function answerRequest(api: Api, request: ApiRequest): Promise<Answer> {
  const { route, url, body } = request;
  const full = await handle(api, request).catch((error: unknown) => {
    if (error instanceof Refusal) return refusalAnswer(error);
    throw error;
  });
  recordExchange({
    template: route.template,
    query: Object.fromEntries(url.searchParams),
    body,
    status: full.status,
    answer: Buffer.isBuffer(full.body) ? undefined : full.body,
  });
  const isRead = route.name.startsWith('GET') && full.status === 200;
  const answer = isRead ? withEtag(full, request) : full;
  if (answer.status !== 304 && route.name !== 'GET /rate_limit') api.rateLimit.spend();
  return answer;
}
