export type Target = { atLeast: number } | { atMost: number };

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

/** To three significant digits. */
export const shown = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en');

export function report(what: string, value: number, unit: string, target?: Target): void {
  console.log(`${what}: ${shown(value)} ${unit}${target ? verdictOn(value, target) : ''}`);
}

function verdictOn(value: number, target: Target): string {
  const [bound, holds] =
    'atLeast' in target
      ? [`at least ${target.atLeast}`, value >= target.atLeast]
      : [`at most ${target.atMost}`, value <= target.atMost];
  return ` (target: ${bound}, ${holds ? 'holds' : 'MISSED'})`;
}

export async function millisecondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Each task's results. The tasks take turns, so that a busy moment slows them alike. */
export async function interleaved<Result>(
  tasks: (() => Promise<Result>)[],
  { warmUp, rounds }: { warmUp: number; rounds: number },
): Promise<Result[][]> {
  const results = tasks.map((): Result[] => []);
  for (let round = -warmUp; round < rounds; round++) {
    for (const [index, task] of tasks.entries()) {
      const result = await task();
      if (round >= 0) results[index].push(result);
    }
  }
  return results;
}
