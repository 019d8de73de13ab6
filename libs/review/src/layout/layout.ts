import { createHash } from 'node:crypto';
import type { ProposedFile, ReviewedFile, VersionKey } from '#libs/registry';
import type { FileEdit } from '../host.js';

/** The id of each file's blob, by its path from the root of the repository. */
export type Listing = ReadonlyMap<string, string>;

/** A file that the base branch should hold. One that only helps it compile has no subject. */
export interface PublishedText {
  file: string;
  text: string;
  subject: string | null;
  version: number | null;
}

export interface ReviewedCommits {
  head: string;
  /** Once the pull request is merged. */
  landed?: string;
}

export interface ReviewedChange extends ReviewedFile {
  /** Whether it differs from what was submitted. */
  edited: boolean;
  /** Where it was read. */
  file: string | undefined;
}

/** What a proposal does to the files, given what is published now. */
export interface FilePlan {
  edits: FileEdit[];
  /** The file that a change adds or removes. Undefined where the layout does not show that version. */
  fileOf(change: VersionKey): string | undefined;
  /** What the pull request holds for each change, in their order. Only edits are downloaded. */
  read(commits: ReviewedCommits): Promise<ReviewedChange[]>;
}

/** How contracts lie in the repository. */
export interface Layout {
  list(commit: string): Promise<Listing>;
  published(): AsyncIterable<PublishedText>;
  /** Whether a listed file would be taken for a contract, unlike a README. */
  isContractFile(file: string): boolean;
  /** The version that the name of a file stands for, if any. */
  versionOf(file: string): VersionKey | undefined;
  plan(changes: readonly ProposedFile[]): Promise<FilePlan>;
}

/** The id that Git gives a file with this text. */
export function blobIdOf(text: string): string {
  const bytes = Buffer.from(text);
  return createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
}

/** The files that were added, changed or removed. */
export function changedFiles(before: Listing, after: Listing): string[] {
  const files = new Set([...before.keys(), ...after.keys()]);
  return [...files].filter((file) => before.get(file) !== after.get(file)).sort();
}
