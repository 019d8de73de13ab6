import { STATUS_CODES } from 'node:http';
import { HttpException } from '@nestjs/common';
import { EngineBusyError } from '#libs/formats';
import { LIMITS, Refusal, type RefusalKind } from '#libs/registry';
import type { Problem } from './responses.js';

const STATUSES: Record<RefusalKind, number> = {
  malformed: 400,
  unauthenticated: 401,
  forbidden: 403,
  missing: 404,
  conflict: 409,
  'too-large': 413,
  invalid: 422,
  throttled: 429,
  unavailable: 503,
};

export function statusOf(refusal: Refusal): number {
  return STATUSES[refusal.kind];
}

/** What the caller is told of an error. Undefined means that the fault is the server's. */
export function asRefusal(error: unknown): Refusal | undefined {
  if (error instanceof Refusal) return error;
  if (error instanceof EngineBusyError) {
    const { retryAfterSeconds } = error;
    return new Refusal('busy', `${error.message} Try again shortly.`, { retryAfterSeconds });
  }
  if (!(error instanceof Error)) return undefined;
  const status = frameworkStatus(error);
  if (status === 404) return new Refusal('not-found', 'There is no such route. /docs lists them.');
  if (status === 413) {
    const [file, proposal] = [LIMITS.fileBytes, LIMITS.proposalBytes].map((n) => n / 2 ** 20);
    const limits = `${file} MiB a file and ${proposal} MiB a proposal`;
    return new Refusal('too-large', `The request is too large. The limits are ${limits}.`);
  }
  return status >= 400 && status < 500 ? new Refusal('invalid-request', error.message) : undefined;
}

function frameworkStatus(error: Error): number {
  if (error instanceof HttpException) return error.getStatus();
  return 'statusCode' in error && typeof error.statusCode === 'number' ? error.statusCode : 500;
}

export function problemOf(refusal: Refusal): Problem {
  const { findings, facts } = refusal.details;
  return { ...problem(statusOf(refusal), refusal.code, refusal.message), ...facts, findings };
}

export function problem(status: number, code: string, detail: string): Problem {
  return { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, code, detail };
}
