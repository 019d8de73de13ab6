import type { Draft, Schema } from '../types.js';
import { perform, type Call, type Tasks } from './tasks.js';
import { WorkerPool } from './worker-pool.js';

type Result<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

/** What any file costs, however short, in characters' worth of work. */
const FILE_OVERHEAD = 500;

/** The characters in `drafts` and all that they import: what the work on them grows with. */
export function sizeOf(drafts: readonly Draft[]): number {
  return withAllImports(drafts).reduce((size, draft) => size + sizeOfOne(draft), 0);
}

export function sizeOfOne({ text }: Draft): number {
  return text.length + FILE_OVERHEAD;
}

export function sizeOfComparison(before: Schema, after: Schema): number {
  const size = sizeOf([before, after]);
  if (after.schemaType === 'PROTOBUF') return size;
  // RE2 runs these patterns, which must not happen on the caller's thread.
  const runsPatterns = withAllImports([before, after]).some(({ canonical }) =>
    canonical.includes('patternProperties'),
  );
  // Unions are matched branch against branch, which costs more than Protobuf's single pass.
  return runsPatterns ? Infinity : size * 4;
}

function withAllImports<File extends Draft>(files: readonly File[]): File[] {
  const all = new Set(files);
  for (const { imports } of all) for (const { target } of imports) all.add(target as File);
  return [...all];
}

/** Runs small tasks at once, and large ones in processes that exist only while there are some. */
export class Runner {
  private readonly pool = new WorkerPool();

  constructor(private readonly inlineLimit: number) {}

  isLarge(size: number): boolean {
    return size > this.inlineLimit;
  }

  async run<Name extends keyof Tasks>(
    size: number,
    task: Name,
    ...args: Call<Name>['args']
  ): Promise<Result<Name>> {
    const call = { task, args };
    return (await (this.isLarge(size) ? this.pool.run(call) : perform(call))) as Result<Name>;
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
