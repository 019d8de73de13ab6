import { RefusedError, UnreachableError, type Finding } from '#libs/client';

export const EXIT = { done: 0, refused: 1, wrongUsage: 2, notReached: 3 } as const;

/** A command cannot go on. The message is one line that names the cause and the fix. */
export class Failure extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly findings: Finding[] = [],
  ) {
    super(message);
  }
}

export class UsageError extends Failure {
  constructor(message: string) {
    super('wrong-usage', message);
  }
}

export interface Explanation {
  exitStatus: number;
  /** What `--json` prints: the server's problem document, or one like it. */
  problem: { code: string; detail: string; findings?: Finding[] };
  advice?: string;
}

const UNREACHED = {
  connection: 'Start it with `contracts serve`, or give its address with --url or CONTRACTS_URL.',
  timeout: 'Try again, or allow longer with --timeout.',
  'unexpected-answer': 'Check --url or CONTRACTS_URL.',
};

const REFUSED: Record<string, string> = {
  unauthenticated: 'Set CONTRACTS_TOKEN to a valid token.',
  'subject-not-found': '`contracts list` shows the subjects.',
  'proposal-not-found': '`contracts proposals --state all` shows them.',
};

/** Undefined means a bug. */
export function explain(error: unknown): Explanation | undefined {
  if (error instanceof RefusedError) {
    return { exitStatus: EXIT.refused, problem: error.problem, advice: REFUSED[error.code] };
  }
  if (error instanceof UnreachableError) {
    const problem = { code: 'not-reached', detail: error.message };
    return { exitStatus: EXIT.notReached, problem, advice: UNREACHED[error.reason] };
  }
  if (error instanceof Failure) {
    const { code, message: detail, findings } = error;
    const exitStatus = error instanceof UsageError ? EXIT.wrongUsage : EXIT.refused;
    return { exitStatus, problem: { code, detail, ...(findings.length > 0 && { findings }) } };
  }
  if (error instanceof Error && 'syscall' in error) {
    return { exitStatus: EXIT.refused, problem: { code: 'file-error', detail: error.message } };
  }
  return undefined;
}
