import { sha256 } from '#libs/formats';
import type { Changes } from '../host.js';
import type { GitHubClient } from './client.js';
import { hintOf, type PullData } from './pull-data.js';

interface Cursor {
  /** The latest change seen, by GitHub's clock. */
  time: number;
  /** Of the first page. */
  etag?: string;
  /** Of the hints. */
  digest?: string;
}

const PAGE_SIZE = 100;
/** A change can enter the list later than its time says. */
const OVERLAP_MS = 60_000;

/**
 * Reads the list of pull requests, latest change first, back to where the last round began. A list
 * that comes in another order is read to its end. The first page always gives its hints, so that
 * one which led to a stale read leads to another.
 */
export async function changesSince(client: GitHubClient, text: string | null): Promise<Changes> {
  const last: Cursor = text === null ? { time: 0 } : (JSON.parse(text) as Cursor);
  const pages = client.paginate.iterator(client.rest.pulls.list, {
    ...client.repo,
    state: 'all',
    sort: 'updated',
    direction: 'desc',
    per_page: PAGE_SIZE,
  });

  const pulls: PullData[] = [];
  let etag: string | undefined;
  for await (const { data, headers } of pages) {
    const isFirst = pulls.length === 0;
    if (isFirst) etag = headers.etag;
    pulls.push(...data);
    const times = pulls.map(timeOf);
    if (!isLatestFirst(times, last.time - OVERLAP_MS)) continue;
    if (isFirst && etag !== undefined && etag === last.etag && !spillsOver(times)) {
      return { hints: pulls.map(hintOf), cursor: text };
    }
    if (times.some((time) => time < last.time - OVERLAP_MS)) break;
  }
  const hints = pulls.map(hintOf);
  const time = pulls.reduce((latest, pull) => Math.max(latest, timeOf(pull)), 0);
  const next: Cursor = { time, etag, digest: sha256(JSON.stringify(hints)) };
  return { hints, cursor: JSON.stringify(next) };
}

function timeOf({ updated_at: time = '' }: PullData): number {
  return Date.parse(time) || 0;
}

/** A list in that order also begins no earlier than the last round's did. */
function isLatestFirst(times: number[], earliestStart: number): boolean {
  const [first = 0] = times;
  return first >= earliestStart && times.every((time, at) => time <= (times[at - 1] ?? time));
}

/** A full page of changes in one second: a later change in that second may be on the next page. */
function spillsOver(times: number[]): boolean {
  return times.length === PAGE_SIZE && times[0] === times.at(-1);
}
