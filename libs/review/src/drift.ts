import type { FileEdit } from './host.js';
import { blobIdOf, type Layout, type Listing } from './layout/layout.js';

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
export async function findDrift(layout: Layout, files: Listing): Promise<Difference[]> {
  const unclaimed = new Set(files.keys());
  const differences: Difference[] = [];
  for await (const { file, text, subject, version } of layout.published()) {
    const kind = unclaimed.delete(file) ? 'changed' : 'missing';
    if (files.get(file) === blobIdOf(text)) continue;
    differences.push({ entry: { file, kind, subject, version }, repair: { path: file, text } });
  }
  for (const file of unclaimed) {
    if (layout.isContractFile(file)) differences.push(extra(file, layout.versionOf(file)));
  }
  return differences.sort((a, b) => (a.entry.file < b.entry.file ? -1 : 1));
}

/** The files that only a `former` layout has for what is published. A change of layout removes them. */
export async function findLeftovers(
  former: Layout,
  layout: Layout,
  files: Listing,
): Promise<Difference[]> {
  const leftovers = new Map<string, Difference>();
  for await (const { file, subject, version } of former.published()) {
    if (files.has(file)) leftovers.set(file, extra(file, { subject, version }));
  }
  for await (const { file } of layout.published()) leftovers.delete(file);
  return [...leftovers.values()];
}

function extra(file: string, key: Pick<DriftEntry, 'subject' | 'version'> | undefined): Difference {
  const { subject = null, version = null } = key ?? {};
  return { entry: { file, kind: 'extra', subject, version }, repair: { path: file, text: null } };
}
