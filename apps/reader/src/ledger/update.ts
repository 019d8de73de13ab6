import {
  ATTRIBUTES,
  checksumOf,
  filesOf,
  isArchivePath,
  keyOf,
  MANIFEST,
  Tally,
  type ArchiveFile,
  type ArchiveRecord,
  type RecordKey,
  type Totals,
} from '#libs/archive';
import { blobIdOf, type FileEdit, type Repository } from '#libs/review';
import type { LedgerFile } from '#libs/storage';

/** What the branch holds before a write, as far as the write may change it. */
export interface Baseline {
  totals: Totals | undefined;
  paths: string[];
  holds(file: ArchiveFile): boolean;
  /** Undefined where there is no such file. */
  checksumAt(path: string): Promise<string | undefined>;
}

export function nameOfKey({ kind, name, number }: RecordKey): string {
  return JSON.stringify([kind, name, number]);
}

/** The edits that bring a baseline up to date. Its members are complete after the last one. */
export class Update {
  readonly files: LedgerFile[] = [];
  readonly tally: Tally;
  private readonly omitted: Set<string>;

  /** The files of `omitted` records stay as the baseline has them. */
  constructor(
    private readonly baseline: Baseline,
    omitted: readonly RecordKey[],
  ) {
    this.tally = new Tally(baseline.totals);
    this.omitted = new Set(omitted.map(nameOfKey));
  }

  /** All but the manifest's. */
  async *edits(records: AsyncIterable<ArchiveRecord>): AsyncGenerator<FileEdit> {
    const { baseline, tally } = this;
    if (baseline.totals === undefined) {
      tally.add(checksumOf(ATTRIBUTES));
      if (!baseline.holds(ATTRIBUTES)) yield ATTRIBUTES;
    }
    for await (const record of records) {
      const key = keyOf(record);
      const isOmitted = this.omitted.has(nameOfKey(key));
      for (const file of filesOf(record)) {
        const checksum = isOmitted ? await baseline.checksumAt(file.path) : checksumOf(file);
        if (checksum === undefined) continue;
        tally.add(checksum);
        this.files.push({ ...key, path: file.path, checksum });
        if (!isOmitted && !baseline.holds(file)) yield file;
      }
    }
    const kept = new Set([ATTRIBUTES.path, MANIFEST, ...this.files.map(({ path }) => path)]);
    for (const path of baseline.paths) if (!kept.has(path)) yield { path, text: null };
  }
}

/** From what the database noted of its last write, which takes no request. */
export function recordedBaseline(totals: Totals, outdated: readonly LedgerFile[]): Baseline {
  const rest = new Tally(totals);
  for (const { checksum } of outdated) rest.remove(checksum);
  const checksums = new Map(outdated.map(({ path, checksum }) => [path, checksum]));
  return {
    totals: rest.totals,
    paths: [...checksums.keys()],
    holds: (file) => checksums.get(file.path) === checksumOf(file),
    checksumAt: (path) => Promise.resolve(checksums.get(path)),
  };
}

export async function listedBaseline(
  repository: Repository,
  tip: string | null,
): Promise<Baseline> {
  const blobs = tip === null ? new Map<string, string>() : await repository.files(tip, '');
  return {
    totals: undefined,
    paths: [...blobs.keys()].filter(isArchivePath),
    holds: ({ path, text }) => blobs.has(path) && blobs.get(path) === blobIdOf(text),
    async checksumAt(path) {
      const blob = blobs.get(path);
      if (blob === undefined) return undefined;
      return checksumOf({ path, text: Buffer.concat(await repository.blobs([blob])).toString() });
    },
  };
}
