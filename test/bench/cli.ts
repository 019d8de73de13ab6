import { execFileSync } from 'node:child_process';
import { CLI } from '../support/product.js';
import { interleaved, median, millisecondsOf, report, shown } from './support/figures.js';

const ROUNDS = { warmUp: 2, rounds: 31 };

/** `contracts --help` beside a Node that does nothing. */
export async function run(): Promise<void> {
  const tasks = [starting('-e', ''), starting(CLI, '--help')];
  const [bare, help] = (await interleaved(tasks, ROUNDS)).map(median);
  const what = `contracts --help, ${shown(help)} ms; bare Node ${shown(bare)} ms`;
  report(what, help / bare, 'times', { atMost: 2 });
}

function starting(...args: string[]): () => Promise<number> {
  return () => millisecondsOf(() => execFileSync(process.execPath, args, { env: {} }));
}
