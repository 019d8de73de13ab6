import { RefusedError, UnreachableError, type Finding } from '#libs/client';
import { tally } from './findings.js';
import { inCommandTerms } from './wording.js';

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
  /** The last line for a person. */
  sentence: string;
}

const UNREACHED = {
  connection: 'Start it with `contracts serve`, or give its address with --url or CONTRACTS_URL.',
  timeout: 'Try again, or allow longer with --timeout.',
  'unexpected-answer': 'Check --url or CONTRACTS_URL.',
};

/** Undefined means a bug. */
export function explain(error: unknown): Explanation | undefined {
  if (error instanceof RefusedError) {
    return { exitStatus: EXIT.refused, problem: error.problem, sentence: sentenceFor(error) };
  }
  if (!(error instanceof Error)) return undefined;
  const detail = error.message;
  if (error instanceof UnreachableError) {
    const sentence = `${detail} ${UNREACHED[error.reason]}`;
    return { exitStatus: EXIT.notReached, problem: { code: 'not-reached', detail }, sentence };
  }
  if (error instanceof Failure) {
    const { code, findings } = error;
    const problem = { code, detail, ...(findings.length > 0 && { findings }) };
    const exitStatus = error instanceof UsageError ? EXIT.wrongUsage : EXIT.refused;
    return { exitStatus, problem, sentence: detail };
  }
  if (!('syscall' in error)) return undefined;
  return { exitStatus: EXIT.refused, problem: { code: 'file-error', detail }, sentence: detail };
}

function sentenceFor({ code, message, findings }: RefusedError): string {
  if (findings.length > 0) {
    // The detail repeats the first finding, but for why a reason for a break did not help.
    const remark = inCommandTerms(/ A "breakingReason" counts .*/.exec(message)?.[0] ?? '');
    return `Refused (${code}): ${tally(findings)}. Nothing was stored.${remark}`;
  }
  if (code !== 'unauthenticated') return inCommandTerms(message);
  return process.env.CONTRACTS_TOKEN
    ? 'The registry does not accept the token. Set CONTRACTS_TOKEN to a valid key.'
    : 'The registry asks for a token. Set CONTRACTS_TOKEN to your key.';
}
