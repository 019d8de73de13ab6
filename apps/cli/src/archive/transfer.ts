import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ArchiveFile } from '#libs/archive';
import { Refusal } from '#libs/registry';
import { Failure } from '../client/shell/failures.js';

const FILES_A_TURN = 500;

/** Passes files on, and says how many. Disk calls are synchronous, so it lets timers run. */
export async function* counted(
  files: AsyncIterable<ArchiveFile> | Iterable<ArchiveFile>,
  onCount: (count: number) => void,
): AsyncGenerator<ArchiveFile> {
  let count = 0;
  for await (const file of files) {
    onCount(++count);
    if (count % FILES_A_TURN === 0) await nextTurn();
    yield file;
  }
}

/** For `.catch`: the archive's own refusals are reported as the command's. */
export function asFailure(error: unknown): never {
  throw error instanceof Refusal ? new Failure(error.code, error.message) : error;
}

/** The time of a large registry's backup or restore has no natural limit. */
export function patience(input: { timeout?: number }): { timeoutMs?: number } {
  return input.timeout === undefined ? { timeoutMs: 0 } : {};
}
