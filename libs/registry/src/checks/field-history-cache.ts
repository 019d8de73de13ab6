import { LRUCache } from 'lru-cache';
import type { Memory, SchemaEngine } from '#libs/formats';
import type { Reader } from '../model/ports.js';
import { isLeaving, type VersionEntry } from '../model/version-history.js';
import { UnusableSchema, type CompiledSchemaCache } from '../compile/compiled-schema-cache.js';

interface CachedHistory {
  digests: string[];
  memory: Memory | undefined;
}

const CACHE_BYTES = 8 * 1024 * 1024;
const VERSIONS_AT_ONCE = 50;

/** Builds the `safety` memory of a run of versions, carrying on from the subject's last one. */
export class FieldHistoryCache {
  private readonly cache = new LRUCache<string, CachedHistory>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ digests, memory }) => digests.length * 96 + (memory?.length ?? 0) + 128,
  });

  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  /**
   * By version: what is remembered if that neighbour (nearest first) ends up directly before a new
   * version. Of the run above a neighbour, only what has been published and is gone counts.
   */
  async behind(
    reader: Reader,
    run: readonly VersionEntry[],
    neighbours: readonly VersionEntry[],
  ): Promise<Map<number, Memory | undefined>> {
    const fieldHistory = new Map<number, Memory | undefined>();
    let memory: Memory | undefined;
    let covered = 0;
    for (const { subject, version } of neighbours.toReversed()) {
      const upTo = run.filter((entry) => entry.version <= version);
      memory = await (fieldHistory.size === 0
        ? this.of(reader, subject, upTo)
        : this.extend(reader, memory, upTo.slice(covered)));
      covered = upTo.length;
      const gone = run.slice(covered).filter((e) => e.state === 'deleted' || isLeaving(e));
      fieldHistory.set(version, await this.extend(reader, memory, gone));
    }
    return fieldHistory;
  }

  private async of(
    reader: Reader,
    subject: string,
    run: readonly VersionEntry[],
  ): Promise<Memory | undefined> {
    const known = this.cache.get(subject);
    const isPrefix = known?.digests.every((digest, index) => digest === run[index]?.digest);
    const start = known && isPrefix ? known : { digests: [], memory: undefined };
    let { memory } = start;
    for (let next = start.digests.length; next < run.length; next += VERSIONS_AT_ONCE) {
      memory = await this.extend(reader, memory, run.slice(next, next + VERSIONS_AT_ONCE));
    }
    if (run.length > 0) this.cache.set(subject, { digests: run.map((e) => e.digest), memory });
    return memory;
  }

  private async extend(
    reader: Reader,
    memory: Memory | undefined,
    entries: VersionEntry[],
  ): Promise<Memory | undefined> {
    if (entries.length === 0) return memory;
    const schemaOf = await this.schemas.load(reader, entries);
    const usable = entries.flatMap((entry) => {
      try {
        return [schemaOf(entry)];
      } catch (cause) {
        if (cause instanceof UnusableSchema) return [];
        throw cause;
      }
    });
    return this.engine.remember(memory, usable);
  }
}
