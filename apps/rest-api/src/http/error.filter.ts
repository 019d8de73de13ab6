import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from '#libs/logging';
import type { Refusal } from '#libs/registry';
import { RefusalLog } from '../access/refusal-log.js';
import { answerConfluentError, errorCodeOf } from '../confluent/index.js';
import { slashAdvice } from './addresses.js';
import { asRefusal, problem, problemOf } from './problem.js';
import { describeRequest } from './request-log.js';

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
    request.refusalCode = refusal?.code;
    if (refusal !== undefined) this.refusals.note(request, refusal);
    else this.logger.error({ ...describeRequest(request), err: error }, 'A request failed');
    const retryAfter = refusal?.details.retryAfterSeconds;
    if (retryAfter !== undefined) reply.header('retry-after', Math.ceil(retryAfter));
    if (answerConfluentError(refusal ?? error, request, reply)) return;
    const body = refusal
      ? { ...problemOf(refusal), ...(request.is404 && withoutRoute(refusal, request)) }
      : problem(
          500,
          'internal',
          `The server failed. Its log says why, under request ${request.id}.`,
        );
    void reply.status(body.status).type('application/problem+json').send(JSON.stringify(body));
  }
}

/** Without a route it is not known which API was meant, so Confluent's members are given too. */
function withoutRoute(refusal: Refusal, request: FastifyRequest): object {
  const advice = refusal.code === 'not-found' ? slashAdvice(request) : undefined;
  const detail = [refusal.message, advice].filter(Boolean).join(' ');
  return { detail, error_code: errorCodeOf(refusal), message: detail };
}
