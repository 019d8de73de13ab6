import type { Actor } from '#libs/registry';
import type { PullHint } from '../host.js';

interface RepositoryData {
  id?: number;
  full_name?: string;
}

/** What is read of a pull request. Servers other than github.com leave some of it out. */
export interface PullData {
  number: number;
  html_url: string;
  state: string;
  title: string;
  user?: { login: string } | null;
  /** Only in the answer for a single pull request. */
  mergeable_state?: string;
  body?: string | null;
  updated_at?: string;
  merged?: boolean;
  merged_at?: string | null;
  merge_commit_sha?: string | null;
  merged_by?: { login: string } | null;
  head: { ref: string; sha: string; repo?: RepositoryData | null };
  base: { ref: string; sha: string; repo?: RepositoryData };
}

// The last one counts: it follows whatever a proposer wrote.
const KEY_MARK = /<!-- contracts-registry ([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}) -->/g;

export function withKey(body: string, key: string): string {
  return `${body}\n\n<!-- contracts-registry ${key} -->`;
}

export function keyIn(body: PullData['body']): string | null {
  return [...(body ?? '').matchAll(KEY_MARK)].at(-1)?.[1] ?? null;
}

/** A fork can have a branch of the same name. Once the fork is deleted, its `repo` is null. */
export function comesFrom({ head, base }: PullData, branch: string): boolean {
  const agreeOn = (fact: keyof RepositoryData): boolean => {
    const [theirs, ours] = [head.repo?.[fact], base.repo?.[fact]];
    return theirs === undefined || ours === undefined || theirs === ours;
  };
  return head.ref === branch && head.repo !== null && agreeOn('id') && agreeOn('full_name');
}

export function stateOf({ state, merged, merged_at }: PullData): 'open' | 'closed' | 'merged' {
  if (merged || merged_at) return 'merged';
  return state === 'open' ? 'open' : 'closed';
}

/** Times are in whole seconds, so the time alone would miss a quick second change. */
export function stampOf(data: PullData): string {
  return [data.updated_at, stateOf(data), data.head.sha, data.base.ref].join(' ');
}

export function hintOf(data: PullData): PullHint {
  const { number, body, merged_at: mergedAt = null } = data;
  return { number, key: keyIn(body), stamp: stampOf(data), state: stateOf(data), mergedAt };
}

export function actorOf(user: { login: string } | null | undefined): Actor | null {
  return user ? { id: `github:${user.login}`, name: user.login } : null;
}
