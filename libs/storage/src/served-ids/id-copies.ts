import { LRUCache } from 'lru-cache';
import { nameOf, type Contract, type VersionKey } from '#libs/registry';
import { approximateBytes } from '../database/approximate-bytes.js';

/** A version that has an id, and that id's cache tag. */
export interface CopiedVersion {
  tag: string;
  contract: Contract;
}

interface Entry {
  /** Every version that has the id. */
  versions: Contract[];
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
      sizeCalculation: approximateBytes,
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
  set(tag: string, versions: Contract[]): void {
    this.entries.delete(tag);
    if (versions.length > 0) this.entries.set(tag, { versions, usedAt: -Infinity });
    if (!this.entries.has(tag)) return;
    for (const contract of versions) this.byName.set(nameOf(contract), { tag, contract });
  }

  /** Marks an id, and then all that it imports, as recently used. */
  use(tag: string): void {
    const entry = this.entries.get(tag);
    if (entry === undefined || performance.now() - entry.usedAt < USE_INTERVAL_MS) return;
    entry.usedAt = performance.now();
    for (const imported of this.withImports(entry.versions) ?? []) this.entries.get(imported.tag);
  }

  versionsWithId(tag: string): Contract[] | undefined {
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
      for (const reference of copied.contract.references) found.add(this.version(reference));
    }
    return [...found].filter((copied) => copied !== undefined);
  }

  /** It looks at every version, which is quick enough for an outage. */
  filter(matches: (version: Contract) => boolean): CopiedVersion[] {
    return [...this.byName.values()].filter(({ contract }) => matches(contract));
  }
}
