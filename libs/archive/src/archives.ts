import PQueue from 'p-queue';
import { authorizeEverywhere, type Actor, type Caller } from '#libs/registry';
import { Decoder } from './decoder.js';
import { encodeBackup } from './encoding.js';
import type { Manifest } from './manifest.js';
import type { ArchiveFile, ArchiveRecord, RegistryFacts } from './records.js';
import type { Recovery, Restored } from './reports.js';
import { Spool } from './spool.js';

export interface RestoreOptions {
  actor: Actor;
  /** Whether ids may have been given since the archive was written. */
  afterLoss: boolean;
  /** Set where a reader catches up with a ledger that this database has signed. */
  automatic?: boolean;
  mayMoveReview: (from: string, to: string) => boolean;
}

export interface ArchiveStore {
  /** `read` sees one consistent state, and may run more than once. */
  snapshot(
    read: (registry: RegistryFacts, records: AsyncIterable<ArchiveRecord>) => Promise<void>,
  ): Promise<void>;
  /** All or nothing. */
  restore(
    manifest: Manifest,
    records: () => AsyncIterable<ArchiveRecord>,
    options: RestoreOptions,
  ): Promise<Restored>;
  recovery(): Promise<Recovery>;
}

/** Backup and restore. Both go through a spool, so a slow client holds no database connection. */
export class Archives {
  private readonly transactions = new PQueue({ concurrency: 1 });

  constructor(
    private readonly store: ArchiveStore,
    private readonly mayMoveReview: RestoreOptions['mayMoveReview'],
  ) {}

  /** The caller must close the spool. */
  async backup(caller: Caller): Promise<Spool<ArchiveFile>> {
    authorizeEverywhere(caller, 'administer');
    const spool = await Spool.open<ArchiveFile>();
    try {
      await this.transactions.add(() =>
        this.store.snapshot((registry, records) => spool.fill(encodeBackup(registry, records))),
      );
      return spool;
    } catch (error) {
      await spool.close();
      throw error;
    }
  }

  async restore(
    caller: Caller,
    files: AsyncIterable<ArchiveFile>,
    { afterLoss = false } = {},
  ): Promise<Restored> {
    authorizeEverywhere(caller, 'administer');
    const restore: ArchiveStore['restore'] = (...all) =>
      this.transactions.add(() => this.store.restore(...all));
    const { mayMoveReview } = this;
    return restoreFiles({ restore }, files, { actor: caller, afterLoss, mayMoveReview });
  }

  async recovery(caller: Caller): Promise<Recovery> {
    authorizeEverywhere(caller, 'administer');
    return this.store.recovery();
  }
}

/** Verifies all the files before it loads any. */
export function restoreFiles(
  store: Pick<ArchiveStore, 'restore'>,
  files: AsyncIterable<ArchiveFile>,
  options: RestoreOptions,
): Promise<Restored> {
  return Spool.use(async (spool: Spool<ArchiveRecord>) => {
    const decoder = new Decoder();
    await spool.fill(recordsIn(decoder, files));
    const manifest = decoder.finish();
    const afterLoss = options.afterLoss || manifest.ledger;
    return store.restore(manifest, () => spool.items(), { ...options, afterLoss });
  });
}

async function* recordsIn(
  decoder: Decoder,
  files: AsyncIterable<ArchiveFile>,
): AsyncGenerator<ArchiveRecord> {
  for await (const file of files) {
    const record = decoder.take(file);
    if (record !== undefined) yield record;
  }
}
