import { applyDecorators } from '@nestjs/common';
import { ApiOperation, ApiResponse, type ApiOperationOptions } from '@nestjs/swagger';
import { Problem } from '../http/responses.js';
import { ref, STRING, type Shape } from './shapes.js';

/** An answer that is not JSON, or has no body. */
export interface OtherAnswer {
  description: string;
  content?: Record<string, { schema: Shape }>;
}

export const BYTES: Shape = { type: 'string', format: 'binary' };
export const NOT_MODIFIED: OtherAnswer = { description: 'It still has the `If-None-Match` ETag.' };

export const REFUSED: OtherAnswer = {
  description: 'Refused, with nothing changed.',
  content: { 'application/problem+json': { schema: ref(Problem) } },
};

export function fileAnswer(mediaType: string, description: string): OtherAnswer {
  const schema = mediaType.startsWith('text/') ? STRING : BYTES;
  return { description, content: { [mediaType]: { schema } } };
}

/** A native route's summary and its answers by status. Every other answer is a problem document. */
export function Documented(
  summary: string,
  answers: Record<number, Shape | OtherAnswer>,
  requestBody?: ApiOperationOptions['requestBody'],
): MethodDecorator {
  const successes = Object.entries(answers).map(([status, answer]) =>
    ApiResponse({
      status: Number(status),
      ...(isOtherAnswer(answer)
        ? answer
        : { description: 'Done.', content: { 'application/json': { schema: answer } } }),
    }),
  );
  const refusal = ApiResponse({ status: 'default', ...REFUSED });
  return applyDecorators(
    ApiOperation({ summary, ...(requestBody && { requestBody }) }),
    ...successes,
    refusal,
  );
}

function isOtherAnswer(answer: Shape | OtherAnswer): answer is OtherAnswer {
  return answer.description !== undefined;
}
