// What keeps a web page from using a visitor's browser against the registry.
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyRequest } from 'fastify';
import { isLoopback, type AccessSettings } from '#libs/config';
import { Refusal } from '#libs/registry';

type Headers = Record<string, string>;

const BEARER = 'Bearer realm="Contracts Registry"';
const BASIC = 'Basic realm="Contracts Registry", charset="UTF-8"';
// Probes and tunnels choose their own Host. Health holds no data, and webhooks are signed.
const UNDER_ANY_HOST = /^\/(health|webhooks)(\/|$)/;
const PREFLIGHT_SECONDS = 600;
const PAGE_POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
  "base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/** Pages need scripts and styles. Data gets few headers, since each costs every read. */
export function securityHeaders({ https }: AccessSettings): { data: Headers; page: Headers } {
  const data = {
    'x-content-type-options': 'nosniff',
    'x-frame-options': 'DENY',
    'content-security-policy': "default-src 'none'",
    ...(https && { 'strict-transport-security': 'max-age=31536000' }),
  };
  const page = { 'content-security-policy': PAGE_POLICY, 'referrer-policy': 'same-origin' };
  return { data, page: { ...data, ...page } };
}

/** A browser that is offered Basic raises its own prompt, and then remembers the password. */
export function challengeFor({ headers }: FastifyRequest): string[] {
  return headers['user-agent']?.startsWith('Mozilla/') ? [BEARER] : [BASIC, BEARER];
}

/** A page can point its own name at this machine, and would then count as the same origin. */
export function refuseForeignHost(request: FastifyRequest, allowed: readonly string[]): void {
  const name = request.headers.host?.replace(/:\d*$/, '').toLowerCase();
  if (name === undefined || isLoopback(name) || allowed.includes(name)) return;
  if (UNDER_ANY_HOST.test(request.routeOptions.url ?? '')) return;
  throw new Refusal(
    'forbidden',
    'This registry does not answer under that host name. Use localhost, or list the name in CONTRACTS_ALLOWED_HOSTS.',
  );
}

/** Pages of these origins may read answers. The browser's own credentials stay out of it. */
export function corsOptions(
  origins: string[],
): Parameters<NestFastifyApplication['enableCors']>[0] {
  return {
    origin: origins,
    methods: ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'],
    exposedHeaders: ['deprecation', 'etag', 'link', 'location', 'retry-after', 'x-request-id'],
    maxAge: PREFLIGHT_SECONDS,
  };
}

/** Clients that are no browsers send neither header. `*` in `listed` lets no page write. */
export function refuseForeignOrigin({ headers }: FastifyRequest, listed: readonly string[]): void {
  const { origin, host, 'sec-fetch-site': site } = headers;
  if (site === 'same-origin' || (origin !== undefined && listed.includes(origin))) return;
  const isOwn = origin === undefined || origin.replace(/^https?:\/\//, '') === host;
  if (isOwn && (site === undefined || site === 'none')) return;
  throw new Refusal(
    'forbidden',
    "A page of another origin may not send this request. Use the registry's own console or a client that is no browser, or list the origin in CONTRACTS_CORS_ORIGINS.",
  );
}
