import { execFileSync } from 'node:child_process';
import { CLI } from '../support/product.js';

const ROUNDS = 31;

/** `contracts --help` beside a Node that does nothing. They take turns, so load slows both alike. */
export async function run(): Promise<void> {
  const rounds = Array.from({ length: ROUNDS }, () => [time(['-e', '']), time([CLI, '--help'])]);
  const [bare, help] = [0, 1].map((at) => median(rounds.map((round) => round[at])));
  console.log(
    `contracts --help: ${help.toFixed(0)} ms, bare Node ${bare.toFixed(0)} ms: ` +
      `${(help / bare).toFixed(2)} times the time (target: at most 2)`,
  );
}

function time(args: string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, args, { env: {} });
  return performance.now() - start;
}

function median(times: number[]): number {
  return times.toSorted((a, b) => a - b)[Math.floor(times.length / 2)];
}
