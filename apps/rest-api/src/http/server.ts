import type { ServerOptions } from 'node:https';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest, FastifyServerOptions } from 'fastify';
import { LIMITS } from '#libs/registry';
import { prefixLinks, routedUrl } from './addresses.js';
import type { ErrorFilter } from './error.filter.js';
import { REQUEST_ID, requestIdOf } from './request-log.js';

// Escaping makes JSON longer than the files in it, whose own limits the core applies.
const BODY_BYTES = 4 * LIMITS.fileBytes;
const BATCH_BODY_BYTES = 1.5 * LIMITS.proposalBytes;
const BATCH_ROUTES = ['/proposals', '/proposals/check'];

export function createAdapter(
  errors: ErrorFilter,
  https: ServerOptions | undefined,
  basePath: string,
): FastifyAdapter {
  const options: FastifyServerOptions = {
    bodyLimit: BODY_BYTES,
    // Long enough that an overlong subject is refused by name, and not as an unknown route.
    routerOptions: { maxParamLength: 16 * 1024, ignoreTrailingSlash: true },
    rewriteUrl: ({ url = '/' }) => routedUrl(server, url, basePath),
    genReqId: requestIdOf,
    frameworkErrors: (error, request: FastifyRequest, reply: FastifyReply) =>
      errors.answer(error, request, reply.header(REQUEST_ID, request.id)),
  };
  const adapter = new FastifyAdapter({ ...options, ...(https && { https }), skipMiddie: true });
  const server: FastifyInstance = adapter.getInstance();
  prefixLinks(server, basePath);
  // Every body arrives as bytes: a route knows better than a header how to read its own.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  );
  server.addHook('onRoute', (route) => {
    if (BATCH_ROUTES.includes(route.url)) route.bodyLimit = BATCH_BODY_BYTES;
  });
  return adapter;
}
