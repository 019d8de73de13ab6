import { ContractsClient } from '#libs/client';
import { EXIT, explain, UsageError } from './failures.js';
import { printFindings } from './findings.js';
import { linesOf, Output } from './output.js';

export interface Context {
  /** Made when it is first asked for, so that an offline command minds no wrong address. */
  readonly client: ContractsClient;
  readonly out: Output;
}

/** It throws to fail with a message, or gives an exit status once it has printed its own. */
export type Action<Input> = (context: Context, input: Input) => Promise<number | void> | void;

interface SharedOptions {
  url: string;
  timeout?: number;
  clientName?: string;
  json?: boolean;
  format?: string;
}

export async function run(action: Action<never>, input: SharedOptions): Promise<void> {
  const { stdout, stderr, env } = process;
  // A reader that leaves early, as `head` does, changes neither the work nor its exit status.
  for (const stream of [stdout, stderr]) stream.on('error', onWriteError);
  const annotate = input.format === 'github';
  const out = new Output({ stdout, stderr, env, json: input.json, annotate });
  let client: ContractsClient | undefined;
  const context = {
    out,
    get client(): ContractsClient {
      return (client ??= connect(input));
    },
  };
  try {
    process.exitCode = (await action(context, input as never)) ?? EXIT.done;
  } catch (error) {
    process.exitCode = report(out, error);
  }
}

function connect({ url, timeout, clientName }: SharedOptions): ContractsClient {
  try {
    return new ContractsClient({
      url,
      clientName,
      headers: { 'x-contracts-tool': 'command' },
      token: process.env.CONTRACTS_TOKEN,
      timeoutMs: timeout && timeout * 1000,
    });
  } catch (error) {
    const settings = 'Check --url, CONTRACTS_URL and CONTRACTS_TOKEN.';
    throw new UsageError(`${(error as Error).message} ${settings}`);
  }
}

function report(out: Output, error: unknown): number {
  const explanation = explain(error);
  if (explanation === undefined) {
    const trace = error instanceof Error ? error.stack : undefined;
    for (const line of linesOf(trace ?? String(error))) out.note(line);
    return EXIT.refused;
  }
  const { exitStatus, problem, sentence } = explanation;
  out.result(problem, () => printFindings(out, problem.findings ?? []));
  out.note(['red', 'error: '], sentence);
  return exitStatus;
}

function onWriteError(error: NodeJS.ErrnoException): void {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`error: The output could not be written (${error.code}).\n`, () =>
    process.exit(EXIT.refused),
  );
}
