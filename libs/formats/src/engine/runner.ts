import path from 'node:path';
import { Piscina } from 'piscina';
import { DIST_FOLDER } from '../dist-folder.js';
import type { Draft, Schema } from '../types.js';
import perform, { type Call, type Tasks } from './tasks.js';

type Result<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

/** What any file costs, however short, in characters' worth of work. */
const FILE_OVERHEAD = 500;

/** The characters in `drafts` and all that they import: what the work on them grows with. */
export function sizeOf(drafts: readonly Draft[]): number {
  return withAllImports(drafts).reduce((size, { text }) => size + text.length + FILE_OVERHEAD, 0);
}

export function sizeOfComparison(before: Schema, after: Schema): number {
  const size = sizeOf([before, after]);
  if (after.schemaType === 'PROTOBUF') return size;
  // Only these patterns are ever run, and that must not happen on the caller's thread.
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

/** Runs small tasks at once, and large ones on threads that exist only while there are some. */
export class Runner {
  private pool?: Piscina;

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
    return (await (this.isLarge(size) ? this.threads().run(call) : perform(call))) as Result<Name>;
  }

  async close(): Promise<void> {
    const { pool } = this;
    this.pool = undefined;
    await pool?.close();
  }

  private threads(): Piscina {
    return (this.pool ??= new Piscina({
      filename: path.join(DIST_FOLDER, 'libs/formats/src/engine/tasks.js'),
      minThreads: 0,
      maxThreads: 2,
      idleTimeout: 10_000,
      recordTiming: false,
      // With no bound, V8 lets garbage grow to a share of the machine's memory.
      resourceLimits: { maxOldGenerationSizeMb: 768, maxYoungGenerationSizeMb: 16 },
    }));
  }
}
