import type { Repository } from './host.js';

/** The ids of a file's blobs. Undefined where the file is absent. */
export interface FileChange {
  before: string | undefined;
  after: string | undefined;
}

/** What `head` has changed in a folder since it left `base`: the diff that a pull request shows. */
export async function changedFiles(
  repository: Repository,
  { base, head, folder }: { base: string; head: string; folder: string },
): Promise<Map<string, FileChange>> {
  const start = (await repository.mergeBase?.(base, head)) ?? base;
  const [old, now] = [await repository.files(start, folder), await repository.files(head, folder)];
  const changes = new Map<string, FileChange>();
  for (const path of new Set([...old.keys(), ...now.keys()])) {
    const [before, after] = [old.get(path), now.get(path)];
    if (before !== after) changes.set(path, { before, after });
  }
  return changes;
}
