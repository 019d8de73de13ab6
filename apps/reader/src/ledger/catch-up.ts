import {
  filesOf,
  isArchivePath,
  restoreFiles,
  Spool,
  type ArchiveFile,
  type ArchiveRecord,
  type ArchiveStore,
  type Restored,
} from '#libs/archive';
import { blobIdOf, type Repository } from '#libs/review';
import { READER } from '#libs/storage';
import type { LedgerTip } from './comparison.js';

/**
 * Restores the ledger over a database that has gone back in time. As any restore, it is refused
 * where the database holds something that the ledger lacks or contradicts.
 */
export function catchUp(
  store: ArchiveStore,
  repository: Repository,
  { blobs }: LedgerTip,
): Promise<Restored> {
  return Spool.use(async (own: Spool<ArchiveRecord>) => {
    await store.snapshot((_, records) => own.fill(records));
    const options = { actor: READER, afterLoss: true, automatic: true, mayMoveReview: () => false };
    return restoreFiles(store, ledgerFiles(repository, blobs, own.items()), options);
  });
}

/** Each file costs a request, so only those that differ from the database's own are fetched. */
async function* ledgerFiles(
  repository: Repository,
  blobs: ReadonlyMap<string, string>,
  ownRecords: AsyncIterable<ArchiveRecord>,
): AsyncGenerator<ArchiveFile> {
  const unread = new Map([...blobs].filter(([path]) => isArchivePath(path)));
  for await (const record of ownRecords) {
    const files = filesOf(record);
    if (files.some(({ path, text }) => unread.get(path) !== blobIdOf(text))) continue;
    for (const { path } of files) unread.delete(path);
    yield* files;
  }
  // Sorted, a version's text follows its record.
  for (const [path, blob] of [...unread].sort(([a], [b]) => (a < b ? -1 : 1))) {
    yield { path, text: Buffer.concat(await repository.blobs([blob])).toString() };
  }
}
