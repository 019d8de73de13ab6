import { LRUCache } from 'lru-cache';
import type { Schema } from '../types.js';

const SMALL_BYTES = 4096;

/** Keeps what is worked out from a schema's descriptor. It is sized by the descriptors' bytes. */
export class DerivedCache<Value extends object> {
  /** A process may raise this before its first task. */
  static room = 1;
  private costly: LRUCache<string, Value> | undefined;
  /**
   * For small files without imports. Most are seen once, and keeping them past their request costs
   * the garbage collector more than making one again.
   */
  private readonly cheap = new LRUCache<string, Value>({ max: 24 });

  constructor(private readonly maxBytes: number) {}

  get({ digest }: Schema): Value | undefined {
    return this.cheap.get(digest) ?? this.costly?.get(digest);
  }

  set({ digest, artifact, imports }: Schema, value: Value): void {
    if (artifact.length <= SMALL_BYTES && imports.length === 0) {
      return void this.cheap.set(digest, value);
    }
    const { room } = DerivedCache;
    this.costly ??= new LRUCache({ max: 200 * room, maxSize: this.maxBytes * room });
    // One task reads a large file many times, so it is kept even if it does not fit.
    const size = Math.min(artifact.length + 1, this.costly.maxSize / 4);
    this.costly.set(digest, value, { size });
  }
}
