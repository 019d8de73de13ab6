import {
  ATTRIBUTES,
  checksumOf,
  filesOf,
  inBatches,
  isArchivePath,
  keyOf,
  MANIFEST,
  manifestFile,
  Spool,
  Tally,
  type ArchiveRecord,
  type Totals,
} from '#libs/archive';
import { blobIdOf, HostError, type FileEdit, type Repository } from '#libs/review';
import type { LedgerFile, LedgerSnapshot, LedgerStore } from '#libs/storage';
import type { LedgerComparison } from './comparison.js';

/** What the branch holds before a write, as far as the write may change it. */
interface Baseline {
  totals: Totals | undefined;
  paths: string[];
  holds(file: { path: string; text: string }): boolean;
}

const EDITS_A_COMMIT = 5000;

/** Brings the branch up to the database. The caller holds the lock, and has inspected `tip`. */
export async function writeLedger(
  store: LedgerStore,
  repository: Repository,
  branch: string,
  { tip, state }: LedgerComparison,
): Promise<void> {
  const known = tip === state.commit ? state.totals : null;
  const which = known === null ? 'all' : 'changed';
  await Spool.use(async (records: Spool<ArchiveRecord>) => {
    const snapshot = await store.snapshot(which, (found) => records.fill(found));
    const baseline = known ? recorded(known, snapshot) : await listed(repository, tip);
    const update = new Update(baseline, snapshot);
    const message = `Record revision ${snapshot.registry.revision}\n`;
    const commit = await commitAll(repository, tip, message, update.edits(records.items()));
    await store.attempt(state.epoch, tip, commit, snapshot.registry.revision);
    if (commit !== tip && !(await repository.advanceBranch(branch, commit))) {
      throw new HostError(`The branch ${branch} has moved, or a rule keeps the reader from it.`);
    }
    const { files, tally } = update;
    await store.confirm(state.epoch, { ...snapshot, commit, which, files, totals: tally.totals });
  });
}

/** The edits that turn a baseline into a snapshot. Its members are complete after the last one. */
class Update {
  readonly files: LedgerFile[] = [];
  readonly tally: Tally;

  constructor(
    private readonly baseline: Baseline,
    private readonly snapshot: LedgerSnapshot,
  ) {
    this.tally = new Tally(baseline.totals);
  }

  async *edits(records: AsyncIterable<ArchiveRecord>): AsyncGenerator<FileEdit> {
    const { baseline, snapshot, tally } = this;
    if (baseline.totals === undefined) {
      tally.add(checksumOf(ATTRIBUTES));
      if (!baseline.holds(ATTRIBUTES)) yield ATTRIBUTES;
    }
    for await (const record of records) {
      for (const file of filesOf(record)) {
        const checksum = checksumOf(file);
        tally.add(checksum);
        this.files.push({ ...keyOf(record), path: file.path, checksum });
        if (!baseline.holds(file)) yield file;
      }
    }
    const kept = new Set([ATTRIBUTES.path, MANIFEST, ...this.files.map(({ path }) => path)]);
    for (const path of baseline.paths) if (!kept.has(path)) yield { path, text: null };
    const manifest = manifestFile({ ledger: true, registry: snapshot.registry, ...tally.totals });
    if (!baseline.holds(manifest)) yield manifest;
  }
}

/** From what the database noted of its last write, which takes no request. */
function recorded(totals: Totals, { outdated }: LedgerSnapshot): Baseline {
  const rest = new Tally(totals);
  for (const { checksum } of outdated) rest.remove(checksum);
  const checksums = new Set(outdated.map(({ checksum }) => checksum));
  return {
    totals: rest.totals,
    paths: outdated.map(({ path }) => path),
    holds: (file) => checksums.has(checksumOf(file)),
  };
}

async function listed(repository: Repository, tip: string | null): Promise<Baseline> {
  const blobs = tip === null ? new Map<string, string>() : await repository.files(tip, '');
  return {
    totals: undefined,
    paths: [...blobs.keys()].filter(isArchivePath),
    holds: ({ path, text }) => blobs.has(path) && blobs.get(path) === blobIdOf(text),
  };
}

/** A large write is a chain of commits. The branch moves once, to the last. */
async function commitAll(
  repository: Repository,
  tip: string | null,
  message: string,
  all: AsyncIterable<FileEdit>,
): Promise<string> {
  let parent = tip;
  for await (const edits of inBatches(all, EDITS_A_COMMIT, ({ text }) => text?.length ?? 0)) {
    parent = await repository.commit({ parent, message, edits });
  }
  if (parent === null) throw new Error('A first ledger has at least its manifest.');
  return parent;
}
