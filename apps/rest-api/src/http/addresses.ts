// From the address that a client asked for to a route, and back.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { rewriteConfluentUrl } from '../confluent/routing.js';

const METHODS = ['GET', 'POST', 'PUT', 'DELETE'];
const SUBJECT_AND_REST =
  /^((?:\/contexts\/[^/]+)?\/(?:contracts|policy|config|mode|(?:compatibility\/)?subjects)\/)(.+)$/;
const MOST_SLASHES_IN_SUBJECT = 20;

/** Runs on every request before routing. A proxy may keep the base path or strip it. */
export function routedUrl(server: FastifyInstance, sent: string, basePath: string): string {
  const url = withoutPrefix(withOneLeadingSlash(sent), basePath);
  const routed = rewriteConfluentUrl(url);
  // Where a route matches, the empty segment is a subject that was left out, and gets its error.
  if (!pathOf(routed).includes('//') || methodsAt(server, routed).length > 0) return routed;
  return rewriteConfluentUrl(url.replace(/^[^?]*/, (path) => path.replace(/\/{2,}/g, '/')));
}

/** Clients join a base URL that ends in a slash to a path that starts with one. */
function withOneLeadingSlash(url: string): string {
  return url.startsWith('//') ? url.replace(/^\/+/, '/') : url;
}

function withoutPrefix(url: string, prefix: string): string {
  if (prefix === '' || !url.startsWith(prefix)) return url;
  const rest = url.slice(prefix.length);
  return /^($|[/?])/.test(rest) ? withOneLeadingSlash(`/${rest}`) : url;
}

/** Handlers write their links from the root. This puts the base path in front. */
export function prefixLinks(server: FastifyInstance, basePath: string): void {
  if (basePath === '') return;
  server.addHook('onSend', (_request, reply, _payload, done) => {
    const [location, link] = [reply.getHeader('location'), reply.getHeader('link')];
    if (typeof location === 'string') reply.header('location', basePath + location);
    if (typeof link === 'string') reply.header('link', link.replaceAll('</', `<${basePath}/`));
    done();
  });
}

export function methodsAt(server: FastifyInstance, url: string): string[] {
  return METHODS.filter((method) => server.findRoute({ method, url: pathOf(url) }));
}

/** Advice for a request that has no route, but would if its subject's slashes were encoded. */
export function slashAdvice({ server, method, url }: FastifyRequest): string | undefined {
  const [, start, rest] = SUBJECT_AND_REST.exec(pathOf(url)) ?? [];
  const segments = rest?.replace(/\/$/, '').split('/') ?? [];
  for (let count = 2; count <= Math.min(segments.length, MOST_SLASHES_IN_SUBJECT); count++) {
    const path = start + [segments.slice(0, count).join('%2F'), ...segments.slice(count)].join('/');
    if (methodsAt(server, rewriteConfluentUrl(path)).includes(method)) {
      return `If the subject has a "/", write it as %2F: ${path.slice(0, 400)}`;
    }
  }
  return undefined;
}

function pathOf(url: string): string {
  const end = url.indexOf('?');
  return end === -1 ? url : url.slice(0, end);
}
