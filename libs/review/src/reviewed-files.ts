import { createHash } from 'node:crypto';
import type { ChangeDetails, ReviewedFile } from '#libs/registry';
import type { FileEdit, Repository } from './host.js';
import { fileOf } from './names.js';

export interface ReviewedFiles {
  files: ReviewedFile[];
  /** Whether they differ from what was submitted. */
  edited: boolean;
}

/** The id that Git gives a file with this text. */
export function blobIdOf(text: string): string {
  const bytes = Buffer.from(text);
  return createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
}

export function editsOf(folder: string, changes: readonly ChangeDetails[]): FileEdit[] {
  return changes.map((change) => ({
    path: fileOf(folder, change),
    text: change.action === 'add' ? change.text : null,
  }));
}

/** What a commit holds for each change. Only files that a reviewer edited are downloaded. */
export async function readReviewedFiles(
  repository: Repository,
  { commit, folder }: { commit: string; folder: string },
  changes: readonly ChangeDetails[],
): Promise<ReviewedFiles> {
  const ids = await repository.files(commit, folder);
  const files: ReviewedFile[] = [];
  let edited = false;
  for (const change of changes) {
    const id = ids.get(fileOf(folder, change));
    const submitted = blobIdOf(change.text);
    let content: Uint8Array | undefined;
    if (id === submitted) content = Buffer.from(change.text);
    else if (id !== undefined) [content] = await repository.blobs([id]);
    files.push({ subject: change.subject, version: change.version, content: content ?? null });
    edited ||= id !== (change.action === 'add' ? submitted : undefined);
  }
  return { files, edited };
}
