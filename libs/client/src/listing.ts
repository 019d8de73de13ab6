import { readJson } from './answers.js';
import type { CallOptions, Query } from './options.js';
import type { Transport } from './transport.js';

export interface Page<Item> {
  items: Item[];
  /** The `after` of the next page. Null on the last. */
  next: string | null;
}

export interface PageOptions extends CallOptions {
  limit?: number;
  after?: string | number;
}

/** A list that is fetched when it is asked for: whole, a page at a time, or by `for await`. */
export interface Listing<Item> extends AsyncIterable<Item> {
  all(options?: CallOptions): Promise<Item[]>;
  page(options?: PageOptions): Promise<Page<Item>>;
}

export function listing<Item>(transport: Transport, path: string, filter?: Query): Listing<Item> {
  function page({ limit, after, ...options }: PageOptions = {}): Promise<Page<Item>> {
    const query = { ...filter, limit, after };
    return transport.send('GET', path, { ...options, query }, async (response) => ({
      items: await readJson<Item[]>(response, transport.url),
      next: cursorOf(response),
    }));
  }

  async function* items(options?: CallOptions): AsyncGenerator<Item> {
    let after: string | undefined;
    do {
      const { items, next } = await page({ ...options, after });
      yield* items;
      after = next ?? undefined;
    } while (after !== undefined);
  }

  async function all(options?: CallOptions): Promise<Item[]> {
    const found: Item[] = [];
    for await (const item of items(options)) found.push(item);
    return found;
  }

  return { page, all, [Symbol.asyncIterator]: () => items() };
}

/** Only the cursor is taken from the link, whose path is wrong behind a proxy's prefix. */
function cursorOf({ headers }: Response): string | null {
  const search = /<[^>?]*\?([^>]*)>\s*;\s*rel="next"/.exec(headers.get('link') ?? '')?.[1];
  return new URLSearchParams(search).get('after');
}
