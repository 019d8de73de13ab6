import { PassThrough, type Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { Logger } from '#libs/logging';
import type { Progress } from '#libs/registry';
import { problemFor } from './error.filter.js';

const LINES = 'application/x-ndjson';
const PAUSE_MS = 1000;

interface Answer<Body> {
  status: number;
  body: Body;
  headers?: Record<string, string>;
}

/**
 * The body that `work` gives. If that takes long and the client accepts lines of JSON, it is a stream
 * instead: a line of progress each second, and the answer as the last line.
 */
export function withProgress<Body>(
  reply: FastifyReply,
  logger: Logger,
  work: (onProgress: (progress: Progress) => void) => Promise<Answer<Body>>,
): Promise<Body | Readable> {
  const acceptsLines = reply.request.headers.accept?.includes(LINES) ?? false;
  let lines: PassThrough | undefined;
  let toldAt = performance.now();
  return new Promise((resolve, reject) => {
    const onProgress = (progress: Progress): void => {
      if (!acceptsLines || performance.now() - toldAt < PAUSE_MS) return;
      toldAt = performance.now();
      if (lines === undefined) {
        void reply.status(200).type(LINES);
        resolve((lines = new PassThrough()));
      }
      lines.write(`${JSON.stringify({ progress })}\n`);
    };
    const succeed = ({ status, body, headers = {} }: Answer<Body>): void => {
      if (lines) return void lines.end(`${JSON.stringify({ status, body })}\n`);
      void reply.status(status).headers(headers);
      resolve(body);
    };
    const fail = (error: Error): void => {
      if (lines === undefined) return reject(error);
      const body = problemFor(error, reply.request, logger);
      lines.end(`${JSON.stringify({ status: body.status, body })}\n`);
    };
    work(onProgress).then(succeed, fail);
  });
}
