import type { FastifyReply, FastifyRequest } from 'fastify';
import { ConfluentRefusal, ErrorCode, Refusal, type RefusalCode } from '#libs/registry';
import { statusOf } from '../http/problem.js';
import { negotiate, PREFERRED_TYPE } from './media.js';
import { isConfluentUrl } from './routing.js';

const METHODS = ['GET', 'POST', 'PUT', 'DELETE'];

/** Any other refusal of the core gets its HTTP status, followed by 01. */
const ERROR_CODES: Partial<Record<RefusalCode, number>> = {
  'invalid-request': 400,
  'not-found': 404,
  'invalid-subject': ErrorCode.invalidSubject,
  'subject-not-found': ErrorCode.subjectNotFound,
  'version-not-found': ErrorCode.versionNotFound,
  'version-not-published': ErrorCode.versionNotFound,
  'invalid-schema': ErrorCode.invalidSchema,
  'import-unavailable': ErrorCode.invalidSchema,
  'policy-violation': ErrorCode.invalidSchema,
  'still-imported': ErrorCode.stillReferenced,
  'too-large': ErrorCode.tooLarge,
  'read-only': ErrorCode.notPermitted,
  'wrong-state': ErrorCode.notPermitted,
  conflict: ErrorCode.notPermitted,
};

/** Answers an error in Confluent's shape if the request is for that API, and says whether it was. */
export function answerConfluentError(
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
): boolean {
  if (!isConfluentUrl(request.url)) return false;
  const { errorCode, message } = inConfluentTerms(error, request, reply);
  void reply
    .status(Number(String(errorCode).slice(0, 3)))
    .type(negotiate(request.headers.accept) ?? PREFERRED_TYPE)
    .send(Buffer.from(JSON.stringify({ error_code: errorCode, message })));
  return true;
}

function inConfluentTerms(
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
): { errorCode: number; message: string } {
  if (error instanceof ConfluentRefusal) return error;
  if (!(error instanceof Refusal)) {
    const message = `The server failed. Its log says why, under request ${request.id}.`;
    return { errorCode: 50001, message };
  }
  if (error.code !== 'not-found') {
    const errorCode = ERROR_CODES[error.code] ?? statusOf(error) * 100 + 1;
    return { errorCode, message: error.message };
  }
  const [url = ''] = request.url.split('?', 1);
  const allowed = METHODS.filter((method) => request.server.findRoute({ method, url }));
  if (allowed.length === 0) return { errorCode: 404, message: 'HTTP 404 Not Found' };
  reply.header('allow', allowed.join(', '));
  return { errorCode: 405, message: 'HTTP 405 Method Not Allowed' };
}
