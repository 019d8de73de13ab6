import { LRUCache } from 'lru-cache';
import { sha256 } from '../digest.js';

const CACHE_BYTES = 4 * 1024 * 1024;
/** Less work than this is done again, which costs no more than keeping its result. */
const SMALLEST_WORK = 32 * 1024;

/** A proposal is judged when it is made, reviewed and merged, mostly on the same schemas. */
export class ResultCache {
  private readonly results = new LRUCache<string, { value: unknown }>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (result) => 300 + 2 * JSON.stringify(result).length,
  });

  /** @param inputs all that the result depends on, with each schema as its digest. */
  async get<Value>(size: number, inputs: unknown[], work: () => Promise<Value>): Promise<Value> {
    if (size < SMALLEST_WORK) return work();
    const key = sha256(JSON.stringify(inputs));
    const known = this.results.get(key) ?? { value: await work() };
    if (!this.results.has(key)) this.results.set(key, known);
    return known.value as Value;
  }
}
