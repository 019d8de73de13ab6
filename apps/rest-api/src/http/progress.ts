import { PassThrough } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { Logger } from '#libs/logging';
import type { Progress } from '#libs/registry';
import { problemFor } from './error.filter.js';

const LINES = 'application/x-ndjson';
const PAUSE_MS = 1000;

export interface Answer {
  status: number;
  body: object;
  headers?: Record<string, string>;
}

/**
 * Sends what `work` gives. If that takes long and the client accepts lines of JSON, it gets a line
 * of progress each second, and the answer as the last line.
 */
export async function sendWithProgress(
  reply: FastifyReply,
  logger: Logger,
  work: (onProgress: (progress: Progress) => void) => Promise<Answer>,
): Promise<void> {
  const acceptsLines = reply.request.headers.accept?.includes(LINES) ?? false;
  let lines: PassThrough | undefined;
  let toldAt = performance.now();
  const onProgress = (progress: Progress): void => {
    if (!acceptsLines || performance.now() - toldAt < PAUSE_MS) return;
    toldAt = performance.now();
    if (lines === undefined)
      void reply
        .status(200)
        .type(LINES)
        .send((lines = new PassThrough()));
    lines.write(`${JSON.stringify({ progress })}\n`);
  };
  const { status, body, headers } = await work(onProgress).catch((error: unknown): Answer => {
    if (lines === undefined) throw error;
    const problem = problemFor(error, reply.request, logger);
    return { status: problem.status, body: problem };
  });
  if (lines) lines.end(`${JSON.stringify({ status, body })}\n`);
  else
    await reply
      .status(status)
      .headers(headers ?? {})
      .send(body);
}
