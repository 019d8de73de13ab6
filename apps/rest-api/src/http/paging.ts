import type { FastifyReply } from 'fastify';
import { Line, WholeNumber } from './fields.js';

const LIMIT = { description: 'The most items to give. A `Link` header names the next page.' };
const AFTER = { description: 'Start after this item.' };

export class NumberPageQuery {
  @WholeNumber(LIMIT) limit?: number;
  @WholeNumber(AFTER, 0) after?: number;
}

export class NamePageQuery {
  @WholeNumber(LIMIT) limit?: number;
  @Line(1024, AFTER) after?: string;
}

/** Loads one item more than `limit`, to learn whether a next page must be linked. */
export async function paged<Item>(
  reply: FastifyReply,
  limit: number | undefined,
  load: (limit: number | undefined) => Promise<Item[]>,
  cursorOf: (item: Item) => string | number,
): Promise<Item[]> {
  const items = await load(limit === undefined ? undefined : limit + 1);
  if (limit === undefined || items.length <= limit) return items;
  const page = items.slice(0, limit);
  const next = new URL(reply.request.url, 'http://localhost');
  next.searchParams.set('limit', String(limit));
  next.searchParams.set('after', String(cursorOf(page[limit - 1] as Item)));
  reply.header('link', `<${next.pathname}${next.search}>; rel="next"`);
  return page;
}
