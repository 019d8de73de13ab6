import type { Finding, Problem } from './types.js';

/** The request was turned down, and has changed nothing. */
export class RefusedError extends Error {
  override readonly name = 'RefusedError';
  readonly status: number;
  /** Stable, such as `incompatible` or `subject-not-found`. */
  readonly code: string;
  readonly findings: Finding[];

  constructor(readonly problem: Problem) {
    super(problem.detail);
    this.status = problem.status;
    this.code = problem.code;
    this.findings = problem.findings ?? [];
  }
}

export type UnreachableReason = 'connection' | 'timeout' | 'unexpected-answer';

/** No answer came from the registry. A write may or may not have been applied. */
export class UnreachableError extends Error {
  override readonly name = 'UnreachableError';

  constructor(
    readonly reason: UnreachableReason,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}
