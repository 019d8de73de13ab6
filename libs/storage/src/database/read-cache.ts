import { LRUCache } from 'lru-cache';
import { approximateBytes } from './approximate-bytes.js';
import type { Changes } from './change-feed.js';
import { isUnavailable } from './errors.js';

interface Slot {
  tag: string;
  key: string;
  kept: Promise<unknown> | undefined;
  loading: Promise<unknown> | undefined;
}

const DEFAULT_MAX_BYTES = 40 * 1024 * 1024;
const SLOT_BYTES = 400;

/** Values read from the database, kept until their tag is announced. Callers must not alter them. */
export class ReadCache {
  hits = 0;
  misses = 0;
  /** False while announcements may be missed: what is kept then serves only in an outage. */
  trusted = true;
  private readonly slots = new Map<string, Map<string, Slot>>();
  private readonly recent: LRUCache<Slot, Slot>;

  constructor(maxBytes = DEFAULT_MAX_BYTES) {
    this.recent = new LRUCache({
      maxSize: maxBytes,
      dispose: (slot) => this.unlist(slot),
    });
  }

  get<T>(tag: string, key: string, load: () => Promise<T>): Promise<T> {
    const slot = this.slots.get(tag)?.get(key);
    if (slot?.kept !== undefined && this.trusted) {
      this.hits += 1;
      this.recent.get(slot);
      return slot.kept as Promise<T>;
    }
    this.misses += 1;
    const value = this.share(tag, key, load, slot?.loading !== undefined);
    return slot?.kept === undefined ? value : this.orKept(value, slot);
  }

  drop(changes: Changes): void {
    if (changes === 'all') {
      this.slots.clear();
      this.recent.clear();
      return;
    }
    for (const tag of changes) this.slots.get(tag)?.forEach((slot) => this.discard(slot));
  }

  private async orKept<T>(value: Promise<T>, slot: Slot): Promise<T> {
    try {
      return await value;
    } catch (error) {
      if (!isUnavailable(error) || !this.isListed(slot)) throw error;
      return slot.kept as Promise<T>;
    }
  }

  private async share<T>(
    tag: string,
    key: string,
    load: () => Promise<T>,
    joinsLate: boolean,
  ): Promise<T> {
    const slot = this.slotFor(tag, key);
    const value = await ((slot.loading ??= this.fill(slot, load)) as Promise<T>);
    // A load that began before this call may have missed what the caller already knows of.
    return value === undefined && joinsLate ? this.share(tag, key, load, false) : value;
  }

  private async fill(slot: Slot, load: () => Promise<unknown>): Promise<unknown> {
    try {
      const value = await Promise.resolve().then(load);
      if (value === undefined) this.discard(slot);
      else if (this.isListed(slot)) this.keep(slot, value);
      return value;
    } catch (error) {
      if (slot.kept === undefined || !isUnavailable(error)) this.discard(slot);
      throw error;
    } finally {
      slot.loading = undefined;
    }
  }

  private keep(slot: Slot, value: unknown): void {
    const size = SLOT_BYTES + approximateBytes([slot.tag, slot.key, value]);
    if (size > this.recent.maxSize) return this.discard(slot);
    // A new slot, because the LRU keeps the old size of a value that it already holds.
    const filled = { ...slot, kept: Promise.resolve(value), loading: undefined };
    this.slots.get(slot.tag)?.set(slot.key, filled);
    this.recent.delete(slot);
    this.recent.set(filled, filled, { size });
  }

  private slotFor(tag: string, key: string): Slot {
    const ofTag = this.slots.get(tag) ?? new Map<string, Slot>();
    const slot = ofTag.get(key) ?? { tag, key, kept: undefined, loading: undefined };
    this.slots.set(tag, ofTag.set(key, slot));
    return slot;
  }

  private isListed(slot: Slot): boolean {
    return this.slots.get(slot.tag)?.get(slot.key) === slot;
  }

  private discard(slot: Slot): void {
    this.recent.delete(slot);
    this.unlist(slot);
  }

  private unlist(slot: Slot): void {
    const ofTag = this.slots.get(slot.tag);
    if (ofTag?.get(slot.key) !== slot) return;
    ofTag.delete(slot.key);
    if (ofTag.size === 0) this.slots.delete(slot.tag);
  }
}
