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
  private sendsAll = false;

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
    this.sendsAll ||= files.reduce((n, { schema }) => n + schema.length, 0) < SMALL_TREE_CHARACTERS;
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
    return files.map((file) =>
      this.sendsAll || this.needed.has(file.subject)
        ? file
        : { ...file, schema: undefined, schemaSha256: sha256(file.schema) },
    );
  }

  /** Whether the next request will hold more texts. */
  private learnsFrom(error: unknown): boolean {
    if (this.sendsAll || !(error instanceof RefusedError)) return false;
    // An older server takes no hashes.
    this.sendsAll = error.code === 'invalid-request' && error.message.includes('schemaSha256');
    const known = this.needed.size;
    for (const subject of error.problem.subjects ?? []) this.needed.add(subject);
    return this.sendsAll || this.needed.size > known;
  }
}
