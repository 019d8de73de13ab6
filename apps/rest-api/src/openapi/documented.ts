import { applyDecorators } from '@nestjs/common';
import { ApiOperation, ApiResponse } from '@nestjs/swagger';
import { BINARY, ref, TEXT, type Shape } from './shapes.js';

const MEDIA_TYPES = new Map([
  [TEXT, 'text/plain'],
  [BINARY, 'application/x-protobuf'],
]);

/** A route's summary and its answers by status. Every other answer is a problem document. */
export function Documented(summary: string, answers: Record<number, Shape>): MethodDecorator {
  const successes = Object.entries(answers).map(([status, schema]) =>
    ApiResponse({
      status: Number(status),
      description: 'Done.',
      content: { [MEDIA_TYPES.get(schema) ?? 'application/json']: { schema } },
    }),
  );
  const refusal = ApiResponse({
    status: 'default',
    description: 'Refused, with nothing changed.',
    content: { 'application/problem+json': { schema: ref('Problem') } },
  });
  return applyDecorators(ApiOperation({ summary }), ...successes, refusal);
}
