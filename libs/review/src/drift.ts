import { posix } from 'node:path';
import type { FileEdit } from './host.js';
import { fileOf, versionOfFile, type NamedVersion } from './names.js';
import { blobIdOf } from './reviewed-files.js';

export interface DriftEntry {
  file: string;
  kind: 'missing' | 'changed' | 'extra';
  subject: string | null;
  version: number | null;
}

export interface Difference {
  entry: DriftEntry;
  repair: FileEdit;
}

export interface DriftReport {
  entries: DriftEntry[];
  /** Of the open pull request that repairs it. Local review has none: it repairs at once. */
  url: string | null;
  branch: string | null;
}

/** Where the base branch's `files` differ from the published contracts, sorted by file. */
export async function findDrift(
  folder: string,
  files: ReadonlyMap<string, string>,
  published: AsyncIterable<NamedVersion & { text: string }>,
): Promise<Difference[]> {
  const unclaimed = new Set(files.keys());
  const differences: Difference[] = [];
  for await (const contract of published) {
    const { subject, version, text } = contract;
    const file = fileOf(folder, contract);
    const kind = unclaimed.delete(file) ? 'changed' : 'missing';
    if (files.get(file) === blobIdOf(text)) continue;
    differences.push({ entry: { file, kind, subject, version }, repair: { path: file, text } });
  }
  for (const file of unclaimed) {
    if (!passesForContract(folder, file)) continue;
    const key = versionOfFile(posix.relative(folder, file)) ?? { subject: null, version: null };
    differences.push({
      entry: { file, kind: 'extra', ...key },
      repair: { path: file, text: null },
    });
  }
  return differences.sort((a, b) => (a.entry.file < b.entry.file ? -1 : 1));
}

/** A README is no drift, and nor is the rest of a repository whose root holds the contracts. */
function passesForContract(folder: string, file: string): boolean {
  return /\.(proto|avsc|json)$/.test(file) && (folder !== '' || /^[^/]+_\d+\.\w+$/.test(file));
}
