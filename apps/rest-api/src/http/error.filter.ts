import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from '#libs/logging';
import type { Refusal } from '#libs/registry';
import { RefusalLog } from '../access/refusal-log.js';
import { answerConfluentError, errorCodeOf } from '../confluent/index.js';
import { slashAdvice } from './addresses.js';
import { asRefusal, problem, problemOf } from './problem.js';
import { describeRequest } from './request-log.js';
import type { Problem } from './responses.js';

/** Every error of both APIs ends here, from hooks and the router too. */
@Catch()
export class ErrorFilter implements ExceptionFilter {
  private readonly refusals: RefusalLog;

  constructor(private readonly logger: Logger) {
    this.refusals = new RefusalLog(logger);
  }

  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    this.answer(error, http.getRequest<FastifyRequest>(), http.getResponse<FastifyReply>());
  }

  answer(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    const refusal = asRefusal(error);
    const known = problemFor(error, request, this.logger);
    if (refusal !== undefined) this.refusals.note(request, refusal);
    const retryAfter = refusal?.details.retryAfterSeconds;
    if (retryAfter !== undefined) reply.header('retry-after', Math.ceil(retryAfter));
    if (answerConfluentError(refusal ?? error, request, reply)) return;
    const body = { ...known, ...(refusal && request.is404 && withoutRoute(refusal, request)) };
    void reply.status(body.status).type('application/problem+json').send(JSON.stringify(body));
  }
}

/** What the caller is told. A fault of the server's goes to the log instead. */
export function problemFor(error: unknown, request: FastifyRequest, logger: Logger): Problem {
  const refusal = asRefusal(error);
  request.refusalCode = refusal?.code;
  if (refusal !== undefined) return problemOf(refusal);
  logger.error({ ...describeRequest(request), err: error }, 'A request failed');
  return problem(
    500,
    'internal',
    `The server failed. Its log says why, under request ${request.id}.`,
  );
}

/** Without a route it is not known which API was meant, so Confluent's members are given too. */
function withoutRoute(refusal: Refusal, request: FastifyRequest): object {
  const advice = refusal.code === 'not-found' ? slashAdvice(request) : undefined;
  const detail = [refusal.message, advice].filter(Boolean).join(' ');
  return { detail, error_code: errorCodeOf(refusal), message: detail };
}
