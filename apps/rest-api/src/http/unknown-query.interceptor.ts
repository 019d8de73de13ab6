import { Readable } from 'node:stream';
import type { CallHandler, ExecutionContext, NestInterceptor, Type } from '@nestjs/common';
import { getMetadataStorage } from 'class-validator';
import { diffChars } from 'diff';
import type { FastifyRequest } from 'fastify';
import { catchError, map, type Observable } from 'rxjs';
import { Refusal } from '#libs/registry';
import type { Finding } from './responses.js';

const KEYS_SHOWN = 10;
const KEY_LENGTH = 60;
const MOST_EDITS = 2;

interface WithFindings {
  findings: Finding[];
}

/**
 * Adds a warning for each query key that a submission's route does not take. It is no refusal,
 * since gateways add keys of their own. A refusal gets it too, as the lost key is often its cause.
 */
export class UnknownQueryWarnings implements NestInterceptor<WithFindings> {
  private readonly bodyKeys: string[];
  private readonly queryKeys: string[];

  constructor(takes: { body: Type; query?: Type }) {
    this.bodyKeys = membersOf(takes.body);
    this.queryKeys = takes.query ? membersOf(takes.query) : [];
  }

  intercept(context: ExecutionContext, next: CallHandler<WithFindings>): Observable<WithFindings> {
    const { query } = context.switchToHttp().getRequest<FastifyRequest>();
    const warnings = Object.keys(query as object)
      .filter((key) => !this.queryKeys.includes(key))
      .slice(0, KEYS_SHOWN)
      .map((key) => this.warningFor(key.slice(0, KEY_LENGTH)));
    if (warnings.length === 0) return next.handle();
    return next.handle().pipe(
      // An answer that comes as lines of progress has begun already.
      map((answer) =>
        answer instanceof Readable
          ? answer
          : { ...answer, findings: [...answer.findings, ...warnings] },
      ),
      catchError((error: unknown) => {
        if (!(error instanceof Refusal)) throw error;
        const findings = [...(error.details.findings ?? []), ...warnings];
        throw new Refusal(error.code, error.message, { ...error.details, findings });
      }),
    );
  }

  private warningFor(key: string): Finding {
    return {
      rule: 'UNKNOWN_QUERY_KEY',
      severity: 'warning',
      breaks: [],
      message: `The query key ${JSON.stringify(key)} is not one that this route takes, and was ignored.`,
      fix: this.fixFor(key),
    };
  }

  private fixFor(key: string): string {
    const meant = [...this.queryKeys, ...this.bodyKeys].find((known) => resembles(key, known));
    if (meant !== undefined) {
      const isInQuery = this.queryKeys.includes(meant);
      return isInQuery ? `Did you mean "${meant}"?` : `Send "${meant}" in a JSON body.`;
    }
    return `Leave it out. The query takes ${this.queryKeys.join(', ') || 'no keys'}.`;
  }
}

function membersOf(dto: Type): string[] {
  const rules = getMetadataStorage().getTargetValidationMetadatas(dto, '', true, false);
  return [...new Set(rules.map(({ propertyName }) => propertyName))];
}

/** A slip of the fingers, another letter case or separator, or a part such as `type`. */
function resembles(key: string, known: string): boolean {
  const [sent, wanted] = [key.toLowerCase().replace(/[\s_-]/g, ''), known.toLowerCase()];
  if (sent.length > 3 && wanted.includes(sent)) return true;
  const edits = diffChars(sent, wanted).filter(({ added, removed }) => added || removed);
  return edits.reduce((sum, { count }) => sum + count, 0) <= MOST_EDITS;
}
