import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from '#libs/logging';
import { isReading } from '../access/routes.js';

declare module 'fastify' {
  interface FastifyRequest {
    refusalCode?: string;
  }
}

export const REQUEST_ID = 'x-request-id';

/** A POST, but one that every producer makes to read an id. */
const LOOKUP_ROUTE = '/subjects/:subject';
/** The error filter logs these, with their cause. */
const LOGGED_WITH_CAUSE = [401, 403, 429, 500];
const MAX_PATH_LENGTH = 300;

/** A proxy's or a client's own id is kept, so that its logs and ours can be joined. */
export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers[REQUEST_ID];
  return typeof given === 'string' && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

/** Called before the guard is installed, so that a refusal carries its id too. */
export function logRequests(server: FastifyInstance, logger: Logger): void {
  const logsReads = logger.isLevelEnabled('debug');
  server.addHook('onRequest', (request, reply, done) => {
    reply.header(REQUEST_ID, request.id);
    done();
  });
  server.addHook('onResponse', (request, reply, done) => {
    const level = levelOf(request, reply.statusCode);
    if (level !== 'debug' || logsReads) logger[level](lineOf(request, reply), 'Request answered');
    done();
  });
}

function levelOf(request: FastifyRequest, status: number): 'debug' | 'info' | 'warn' {
  if (status >= 400) {
    if (LOGGED_WITH_CAUSE.includes(status)) return 'debug';
    return status >= 500 ? 'warn' : 'info';
  }
  return isReading(request) || request.routeOptions.url === LOOKUP_ROUTE ? 'debug' : 'info';
}

/** Without the query, which can hold a description or a secret. */
export function describeRequest({ id, method, url, caller }: FastifyRequest): object {
  const path = url.split('?', 1)[0]?.slice(0, MAX_PATH_LENGTH);
  return { requestId: id, method, path, caller: caller?.name };
}

function lineOf(request: FastifyRequest, { statusCode, elapsedTime }: FastifyReply): object {
  const answer = { status: statusCode, code: request.refusalCode, ms: Math.round(elapsedTime) };
  return { ...describeRequest(request), ...answer };
}
