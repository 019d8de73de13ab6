import type { FastifyReply, FastifyRequest } from 'fastify';
import { ConfluentRefusal, ErrorCode, Refusal, type RefusalCode } from '#libs/registry';
import { methodsAt, slashAdvice } from '../http/addresses.js';
import { statusOf } from '../http/problem.js';
import { namesConfluentType, negotiate, PREFERRED_TYPE } from './media.js';
import { isConfluentUrl } from './routing.js';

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
  if (!isForConfluentApi(request)) return false;
  const { errorCode, message } = inConfluentTerms(error, request, reply);
  void reply
    .status(Number(String(errorCode).slice(0, 3)))
    .type(negotiate(request.headers.accept) ?? PREFERRED_TYPE)
    .send(Buffer.from(JSON.stringify({ error_code: errorCode, message })));
  return true;
}

/** A client may ask for one of Confluent's routes that is not served here. */
function isForConfluentApi({ url, is404, headers }: FastifyRequest): boolean {
  return (
    isConfluentUrl(url) ||
    (is404 && [headers.accept, headers['content-type']].some(namesConfluentType))
  );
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
  if (error.code !== 'not-found') return { errorCode: errorCodeOf(error), message: error.message };
  const allowed = methodsAt(request.server, request.url);
  const advised = (message: string): string =>
    [message, slashAdvice(request)].filter(Boolean).join('. ');
  if (allowed.length === 0) return { errorCode: 404, message: advised('HTTP 404 Not Found') };
  reply.header('allow', allowed.join(', '));
  return { errorCode: 405, message: advised('HTTP 405 Method Not Allowed') };
}

export function errorCodeOf(refusal: Refusal): number {
  return ERROR_CODES[refusal.code] ?? statusOf(refusal) * 100 + 1;
}
