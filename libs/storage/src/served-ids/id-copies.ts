import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { nameOf, type Contract, type Reference, type VersionKey } from '#libs/registry';
import { approximateBytes } from '../database/approximate-bytes.js';

/** A larger row is kept as it is, since compressing it would hold up other requests. */
const MOST_BYTES_COMPRESSED = 16 * 1024;
const COMPRESSION = { level: 1, windowBits: 13, memLevel: 5, chunkSize: 2048 };

/** A version that has an id. Its row is read only in an outage, and so is kept compressed. */
export class CopiedVersion {
  readonly subject: string;
  readonly version: number;
  readonly guid: string;
  readonly path: string;
  readonly references: Reference[];
  /** What the row takes when it is not compressed. */
  readonly bytes: number;
  private readonly row: Contract | string;

  /** @param tag the cache tag of its id. */
  constructor(
    readonly tag: string,
    row: Contract,
  ) {
    this.subject = row.subject;
    this.version = row.version;
    this.guid = row.guid;
    this.path = row.path;
    this.references = row.references;
    this.bytes = approximateBytes(row);
    // A string, because a small buffer would keep a larger one alive.
    this.row =
      this.bytes > MOST_BYTES_COMPRESSED
        ? row
        : deflateRawSync(serialize(row), COMPRESSION).toString('latin1');
  }

  get contract(): Contract {
    const { row } = this;
    if (typeof row !== 'string') return row;
    return deserialize(inflateRawSync(Buffer.from(row, 'latin1'))) as Contract;
  }
}

interface Entry {
  /** Every version that has the id. */
  versions: CopiedVersion[];
  usedAt: number;
}

/** Marking an id's imports as used takes a walk, which the hottest read need not repeat. */
const USE_INTERVAL_MS = 1000;

/** The rows of some ids, by each id's cache tag. Past the bound, the least used make way. */
export class IdCopies {
  private readonly byName = new Map<string, CopiedVersion>();
  private readonly entries: LRUCache<string, Entry>;

  constructor(readonly maxBytes: number) {
    this.entries = new LRUCache<string, Entry>({
      maxSize: maxBytes,
      sizeCalculation: ({ versions }) => versions.reduce((sum, { bytes }) => sum + bytes, 0),
      dispose: ({ versions }, tag) => {
        // An erased version's number may by now belong to another id.
        for (const name of versions.map(nameOf)) {
          if (this.byName.get(name)?.tag === tag) this.byName.delete(name);
        }
      },
    });
  }

  get bytes(): number {
    return this.entries.calculatedSize;
  }

  tags(): string[] {
    return [...this.entries.keys()];
  }

  /** With no versions, the id is forgotten. */
  set(tag: string, rows: Contract[]): void {
    const versions = rows.map((row) => new CopiedVersion(tag, row));
    this.entries.delete(tag);
    if (versions.length > 0) this.entries.set(tag, { versions, usedAt: -Infinity });
    if (!this.entries.has(tag)) return;
    for (const copied of versions) this.byName.set(nameOf(copied), copied);
  }

  /** Marks an id, and then all that it imports, as recently used. */
  use(tag: string): void {
    const entry = this.entries.get(tag);
    if (entry === undefined || performance.now() - entry.usedAt < USE_INTERVAL_MS) return;
    entry.usedAt = performance.now();
    for (const imported of this.withImports(entry.versions) ?? []) this.entries.get(imported.tag);
  }

  versionsWithId(tag: string): CopiedVersion[] | undefined {
    return this.entries.peek(tag)?.versions;
  }

  version(key: VersionKey): CopiedVersion | undefined {
    return this.byName.get(nameOf(key));
  }

  /** These versions and all that they import. Undefined unless every one of them is here. */
  withImports(keys: readonly VersionKey[]): CopiedVersion[] | undefined {
    const found = new Set(keys.map((key) => this.version(key)));
    for (const copied of found) {
      if (copied === undefined) return undefined;
      for (const reference of copied.references) found.add(this.version(reference));
    }
    return [...found].filter((copied) => copied !== undefined);
  }

  /** It looks at every version, which is quick enough for an outage. */
  filter(matches: (version: CopiedVersion) => boolean): CopiedVersion[] {
    return [...this.byName.values()].filter(matches);
  }
}
