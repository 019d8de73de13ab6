import type { Discrepancy, RecoveryReport } from '#libs/archive';
import { blobIdOf, fileOf, HostError, type Repository } from '#libs/review';
import type { ReviewedVersion } from '#libs/storage';

// The ledger is only a branch, so what it calls a commit must not reach Git as an option.
const COMMIT_ID = /^[0-9a-f]{40,64}$/;

/**
 * Compares reviewed texts with the repository. One listing of the base branch settles most. The
 * rest, such as deleted versions, are looked up in the commit that published them.
 */
export async function checkHistory(
  repository: Repository,
  folder: string,
  versions: AsyncIterable<ReviewedVersion>,
): Promise<Pick<RecoveryReport, 'checked' | 'discrepancies'>> {
  const base = await repository.files((await repository.base()).commit, folder);
  const discrepancies: Discrepancy[] = [];
  let checked = 0;
  for await (const reviewed of versions) {
    checked += 1;
    const { subject, version, commit, text } = reviewed;
    const [file, blob] = [fileOf(folder, reviewed), blobIdOf(text)];
    if (base.get(file) === blob) continue;
    const landed = COMMIT_ID.test(commit)
      ? await unlessRefused(repository.files(commit, folder))
      : undefined;
    if (landed?.get(file) === blob) continue;
    const kind = landed !== undefined || base.has(file) ? 'differs' : 'unverifiable';
    discrepancies.push({ subject, version, kind, file, commit });
  }
  return { checked, discrepancies };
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
