import { applyDecorators, createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { ApiParam, ApiQuery } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import {
  LATEST,
  parseLine,
  parseSelector,
  parseSubject,
  Refusal,
  type Lookup,
} from '#libs/registry';

type AddressedRequest = FastifyRequest<{
  Params: { subject: string; version?: string };
  Querystring: Record<string, string | string[] | undefined>;
}>;

/** Read by hand, since validating a DTO would cost more than the rest of a cached read. */
export function lookupOf(request: FastifyRequest): Lookup {
  const { params, query } = request as AddressedRequest;
  const selector = params.version === undefined ? LATEST : parseSelector(params.version);
  const line = selector === LATEST ? query.semver : undefined;
  return {
    subject: parseSubject(params.subject),
    selector: line === undefined ? selector : parseLine(String(line)),
    preview: query.preview !== undefined && parseFlag(String(query.preview)),
  };
}

function parseFlag(text: string): boolean {
  if (/^(true|1|)$/i.test(text)) return true;
  if (/^(false|0)$/i.test(text)) return false;
  throw new Refusal('invalid-request', 'preview must be true or false.');
}

/** The subject and the version that the request's path and query name. */
export const Addressed = createParamDecorator((_: unknown, context: ExecutionContext) =>
  lookupOf(context.switchToHttp().getRequest<FastifyRequest>()),
);

export function OnSubject(): MethodDecorator {
  const description = 'May hold `/` (as `%2F`) and a context (`:.payments:orders`).';
  return ApiParam({ name: 'subject', type: String, example: 'getUser', description });
}

export function OnVersion(): MethodDecorator {
  const description = '`3`, `latest`, `1.2.3`, or the highest match of `1.2` or `1.x`.';
  return applyDecorators(
    OnSubject(),
    ApiParam({ name: 'version', type: String, example: '1', description }),
  );
}

export function OnPreviewableVersion(): MethodDecorator {
  const description = 'Gives the version in any state.';
  return applyDecorators(
    OnVersion(),
    ApiQuery({ name: 'preview', type: Boolean, required: false, description }),
  );
}

export function OnLatest(): MethodDecorator {
  const description = 'Keeps to a semver line, such as `1` or `1.2`.';
  return applyDecorators(
    OnSubject(),
    ApiQuery({ name: 'semver', type: String, required: false, description }),
  );
}
