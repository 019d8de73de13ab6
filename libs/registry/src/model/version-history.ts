import type { Action, Annotations, Deprecation, VersionKey, VersionState } from './types.js';
import type { Selector } from './selector.js';
import { isOnLine } from './semver.js';

export interface VersionEntry extends VersionKey, Annotations {
  state: VersionState;
  semver: string;
  digest: string;
  fingerprint: string;
  disabled: boolean;
  deprecation: Deprecation | null;
  path: string;
  /** The change that an open proposal would make to it. */
  open: { action: Action; proposalId: number } | null;
}

/** Every version of a subject, in every state, lowest first. */
export interface VersionHistory {
  subject: string;
  caseCollisionIndex: number;
  /** The highest number ever given. */
  lastVersion: number;
  retired: boolean;
  /** Whether any version, in any state, imports one of these. */
  isImported: boolean;
  module: string | null;
  entries: VersionEntry[];
}

/** Whether open proposals count, as at submission, or only what is published, as at merge. */
export type CheckScope = 'open' | 'published';

type Standing = Pick<VersionEntry, 'state' | 'disabled'>;

export const isPublished = (entry: Standing): boolean => entry.state === 'published';
export const isServed = (entry: Standing): boolean => isPublished(entry) && !entry.disabled;
export const isArriving = (entry: VersionEntry): boolean => entry.open?.action === 'add';
export const isLeaving = (entry: VersionEntry): boolean => entry.open?.action === 'delete';
export const wasPublished = (entry: VersionEntry): boolean =>
  isPublished(entry) || entry.state === 'deleted';

export function entryAt(history: VersionHistory, version: number): VersionEntry | undefined {
  return history.entries.findLast((entry) => entry.version === version);
}

/** A number finds its version in any state. The others find only what may be served. */
export function select(history: VersionHistory, selector: Selector): VersionEntry | undefined {
  if ('version' in selector) return entryAt(history, selector.version);
  const { line } = selector;
  const isExact = line?.split('.').length === 3;
  return history.entries.findLast(
    (entry) =>
      isPublished(entry) &&
      (isExact || !entry.disabled) &&
      (line === undefined || isOnLine(entry.semver, line)),
  );
}

/** The version whose metadata and rule set `version` inherits. */
export function latestBelow(
  { entries }: VersionHistory,
  version: number,
): VersionEntry | undefined {
  return entries.findLast((entry) => entry.version < version && isServed(entry));
}

/** The version whose path `version` keeps: a published one if there is any, else a pending one. */
export function pathSetter(
  { entries }: VersionHistory,
  version = Infinity,
): VersionEntry | undefined {
  const below = entries.filter((entry) => entry.version < version);
  return below.findLast(isPublished) ?? below.findLast(isArriving) ?? below.at(-1);
}

/** The entries on each side of a version, nearest first. */
export function around(
  entries: readonly VersionEntry[],
  version: number,
): { below: VersionEntry[]; above: VersionEntry[] } {
  return {
    below: entries.filter((entry) => entry.version < version).reverse(),
    above: entries.filter((entry) => entry.version > version),
  };
}

/**
 * Those of `side` (nearest first) that could end up next to a version, whichever open proposals
 * merge: the walk ends at the first one that is sure to be there, and to be served.
 */
export function neighbours(
  side: readonly VersionEntry[],
  scope: CheckScope,
  transitive = false,
): VersionEntry[] {
  const found: VersionEntry[] = [];
  for (const entry of side) {
    const counts = isPublished(entry) || (scope === 'open' && isArriving(entry));
    if (!counts) continue;
    found.push(entry);
    const isSure =
      !entry.disabled && (scope === 'published' || !(isArriving(entry) || isLeaving(entry)));
    if (isSure && !transitive) break;
  }
  return found;
}

/** What the `safety` class remembers, oldest first: all that was published, deleted or not. */
export function remembered(below: readonly VersionEntry[], scope: CheckScope): VersionEntry[] {
  return below
    .filter((entry) => wasPublished(entry) || (scope === 'open' && isArriving(entry)))
    .reverse();
}

/** The history as it would be with these proposals withdrawn. */
function withoutProposals(history: VersionHistory, ids: readonly number[]): VersionHistory {
  const entries = history.entries.map((entry): VersionEntry => {
    if (entry.open === null || !ids.includes(entry.open.proposalId)) return entry;
    return { ...entry, open: null, state: entry.state === 'pending' ? 'withdrawn' : entry.state };
  });
  return { ...history, entries };
}

/** The histories of several subjects. */
export class VersionHistories {
  private readonly bySubject: Map<string, VersionHistory>;

  constructor(readonly all: readonly VersionHistory[]) {
    this.bySubject = new Map(all.map((history) => [history.subject, history]));
  }

  of(subject: string): VersionHistory {
    const history = this.bySubject.get(subject);
    if (history === undefined) throw new Error(`The history of ${subject} was not loaded.`);
    return history;
  }

  entry({ subject, version }: VersionKey): VersionEntry | undefined {
    return entryAt(this.of(subject), version);
  }

  without(proposalIds: readonly number[]): VersionHistories {
    if (proposalIds.length === 0) return this;
    return new VersionHistories(this.all.map((history) => withoutProposals(history, proposalIds)));
  }
}
