import { Module } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';

@Module({})
export class ConfluentModule {}

/** Answers an error in Confluent's shape if the request is for that API, and says whether it was. */
export const answerConfluentError: (
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
) => boolean = () => false;

/** Runs on every request before routing. */
export function rewriteConfluentUrl(url: string): string {
  return url;
}
