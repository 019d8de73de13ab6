import type { FastifyRequest } from 'fastify';
import { Allowance } from '#libs/auth';
import type { Logger } from '#libs/logging';
import type { Refusal, RefusalKind } from '#libs/registry';
import { describeRequest } from '../http/request-log.js';

const KINDS: RefusalKind[] = ['unauthenticated', 'forbidden', 'throttled'];
const LINES_PER_MINUTE = 300;
const MAX_TEXT_LENGTH = 300;

/** Logs refused access. Anyone can cause it, so lines are limited, and those left out counted. */
export class RefusalLog {
  private readonly lines = new Allowance(LINES_PER_MINUTE);
  private leftOut = 0;

  constructor(private readonly logger: Logger) {}

  note(request: FastifyRequest, { kind, code, message }: Refusal): void {
    if (!KINDS.includes(kind)) return;
    const { caller, headers, socket } = request;
    // Strangers have an allowance apart, so that their noise hides nothing that a caller does.
    if (this.lines.spend(caller?.id ? 'callers' : 'strangers') > 0) {
      this.leftOut += 1;
      return;
    }
    const line = {
      ...describeRequest(request),
      address: socket.remoteAddress,
      forwardedFor: headers['x-forwarded-for']?.slice(-MAX_TEXT_LENGTH),
      callerId: caller?.id ?? undefined,
      code,
      reason: message,
      leftOut: this.leftOut || undefined,
    };
    this.logger.warn(line, 'Access refused');
    this.leftOut = 0;
  }
}
