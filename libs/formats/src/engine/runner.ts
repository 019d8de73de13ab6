import path from 'node:path';
import { Piscina } from 'piscina';
import { DIST_FOLDER } from '../dist-folder.js';
import type { Draft } from '../types.js';
import perform, { type Call, type Tasks } from './tasks.js';

type Result<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

/** The characters in `drafts` and all that they import: what the work on them grows with. */
export function sizeOf(drafts: readonly Draft[]): number {
  const all = new Set(drafts);
  let size = 0;
  for (const { text, imports } of all) {
    size += text.length;
    for (const { target } of imports) all.add(target);
  }
  return size;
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
