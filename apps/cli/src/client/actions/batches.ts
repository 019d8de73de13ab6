import {
  RefusedError,
  type BatchCheckResult,
  type BatchContract,
  type BatchOptions,
  type BatchResult,
  type Submission,
} from '#libs/client';
import { sha256 } from '#libs/formats';
import { count } from '../shell/output.js';
import { withProgress } from '../shell/progress.js';
import type { Context } from '../shell/run.js';

type Send<Answer> = (contracts: BatchContract[], options: BatchOptions) => Promise<Answer>;

/** A smaller tree is sent whole, which spares a request. */
const SMALL_TREE_CHARACTERS = 64 * 1024;
const STEPS = { compile: 'Compiled', check: 'Checked' };

/** Sends a tree's files, with the texts of only those that the registry lacks. */
export class Batches {
  /** The subjects whose texts the registry has asked for. */
  private readonly needed = new Set<string>();

  constructor(private readonly context: Context) {}

  check(doing: string, files: Submission[], options: BatchOptions): Promise<BatchCheckResult> {
    return this.send(doing, files, options, (...batch) => this.context.client.checkAll(...batch));
  }

  submit(doing: string, files: Submission[], options: BatchOptions): Promise<BatchResult> {
    return this.send(doing, files, options, (...batch) => this.context.client.submitAll(...batch));
  }

  private send<Answer>(
    doing: string,
    files: Submission[],
    options: BatchOptions,
    send: Send<Answer>,
  ): Promise<Answer> {
    return withProgress(this.context.out, doing, async (update) => {
      const onProgress: BatchOptions['onProgress'] = ({ step, done, total }) =>
        update(`${STEPS[step]} ${done} of ${count(total, 'file')}`);
      for (;;) {
        try {
          return await send(this.abridged(files), { ...options, onProgress });
        } catch (error) {
          if (!this.learnsFrom(error)) throw error;
        }
      }
    });
  }

  private abridged(files: Submission[]): BatchContract[] {
    const size = files.reduce((sum, { schema }) => sum + schema.length, 0);
    return files.map((file) =>
      size < SMALL_TREE_CHARACTERS || this.needed.has(file.subject)
        ? file
        : { ...file, schema: undefined, schemaSha256: sha256(file.schema) },
    );
  }

  /** Whether the next request will hold more texts. */
  private learnsFrom(error: unknown): boolean {
    if (!(error instanceof RefusedError)) return false;
    const known = this.needed.size;
    for (const subject of error.problem.subjects ?? []) this.needed.add(subject);
    return this.needed.size > known;
  }
}
