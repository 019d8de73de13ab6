import type { Changes } from '../host.js';
import type { GitHubClient } from './client.js';
import { hintOf, type PullData } from './pull-data.js';

interface Cursor {
  /** The latest change seen, by GitHub's clock. */
  time: number;
  /** Of the first page. */
  etag?: string;
}

const PAGE_SIZE = 100;
/** A change can enter the list later than its time says. */
const OVERLAP_MS = 60_000;

/** Reads the list of pull requests, latest change first, back to where the last round began. */
export async function changesSince(client: GitHubClient, text: string | null): Promise<Changes> {
  const last = text === null ? { time: 0 } : (JSON.parse(text) as Cursor);
  const isRecent = (pull: PullData): boolean =>
    Date.parse(pull.updated_at) >= last.time - OVERLAP_MS;
  const pages = client.paginate.iterator(client.rest.pulls.list, {
    ...client.repo,
    state: 'all',
    sort: 'updated',
    direction: 'desc',
    per_page: PAGE_SIZE,
  });

  const hints: Changes['hints'] = [];
  let next: Cursor | undefined;
  for await (const { data, headers } of pages) {
    const { etag } = headers;
    if (next === undefined && etag !== undefined && etag === last.etag && !spillsOver(data)) break;
    next ??= { time: data[0] === undefined ? last.time : Date.parse(data[0].updated_at), etag };
    hints.push(...data.filter(isRecent).map(hintOf));
    if (!data.every(isRecent)) break;
  }
  return { hints, cursor: next === undefined ? text : JSON.stringify(next) };
}

/** A full page of changes in one second: a later change in that second may be on the next page. */
function spillsOver(page: PullData[]): boolean {
  return page.length === PAGE_SIZE && page[0]?.updated_at === page.at(-1)?.updated_at;
}
