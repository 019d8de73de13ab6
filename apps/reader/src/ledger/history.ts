import { posix } from 'node:path';
import type { Discrepancy, RecoveryReport } from '#libs/archive';
import { contextOf } from '#libs/registry';
import { blobIdOf, fileOf, HostError, type Repository, type TreeLayout } from '#libs/review';
import type { ReviewedVersion } from '#libs/storage';

export interface HistoryPlace {
  repository: Repository;
  folder: string;
  tree: TreeLayout;
  isTreeLayout: boolean;
}

// The ledger is only a branch, so what it calls a commit must not reach Git as an option.
const COMMIT_ID = /^[0-9a-f]{40,64}$/;

/**
 * Compares reviewed texts with the repository. One listing of the base branch settles most. The
 * rest, such as deleted versions, are looked up in the commit that published them.
 */
export async function checkHistory(
  place: HistoryPlace,
  versions: AsyncIterable<ReviewedVersion>,
): Promise<Pick<RecoveryReport, 'checked' | 'discrepancies'>> {
  const { repository, tree, isTreeLayout } = place;
  const base = await tree.list((await repository.base()).commit);
  const discrepancies: Discrepancy[] = [];
  let checked = 0;
  for await (const reviewed of versions) {
    const { subject, version, commit, text } = reviewed;
    const [files, blob] = [possibleFiles(place, reviewed), blobIdOf(text)];
    const isOnBase = files.some((file) => base.get(file) === blob);
    const landed = isOnBase || (await holds(repository, commit, files, blob));
    // In the tree layout, a version that merges after a higher one changes no file.
    if (landed === false && isTreeLayout && reviewed.isOvertaken) continue;
    checked += 1;
    if (landed) continue;
    const [file] = files;
    const isKnown = landed === false || (!isTreeLayout && base.has(file));
    discrepancies.push({
      subject,
      version,
      kind: isKnown ? 'differs' : 'unverifiable',
      file,
      commit,
    });
  }
  return { checked, discrepancies };
}

/** The likeliest first. A version may have been merged before the layout was changed. */
function possibleFiles(
  { folder, tree: { folders }, isTreeLayout }: HistoryPlace,
  reviewed: ReviewedVersion,
): [string, ...string[]] {
  const numbered = fileOf(folder, reviewed);
  const atPath = folders.fileOf(contextOf(reviewed.subject), reviewed.path);
  const displaced = folders.displacedFileOf({ ...reviewed, references: [], pathSince: null });
  return isTreeLayout ? [atPath, displaced, numbered] : [numbered, atPath, displaced];
}

/** Undefined where the repository lacks the commit. */
async function holds(
  repository: Repository,
  commit: string,
  files: readonly string[],
  blob: string,
): Promise<boolean | undefined> {
  if (!COMMIT_ID.test(commit)) return undefined;
  let isListed = false;
  for (const file of files) {
    const listing = await unlessRefused(repository.files(commit, folderOf(file)));
    if (listing?.get(file) === blob) return true;
    isListed ||= listing !== undefined;
  }
  return isListed ? false : undefined;
}

/** As `Repository.files` takes it. */
export function folderOf(file: string): string {
  return posix.dirname(file).replace(/^\.$/, '');
}

/** An outage is thrown, since trying again will help. */
export async function unlessRefused<Value>(work: Promise<Value>): Promise<Value | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof HostError && !error.facts.outage) return undefined;
    throw error;
  }
}
