import type { Action, Deprecation, Metadata, VersionKey, VersionState } from './types.js';
import type { Selector } from './selector.js';
import { isOnLine, modelOf } from './semver.js';

export interface Entry extends VersionKey {
  state: VersionState;
  semver: string;
  digest: string;
  disabled: boolean;
  deprecation: Deprecation | null;
  metadata: Metadata | null;
  /** The change that an open proposal would make to it. */
  open: { action: Action; proposalId: number } | null;
}

/** Every version of a subject, in every state, lowest first. */
export interface Timeline {
  subject: string;
  namesake: number;
  /** The highest number ever given. */
  lastVersion: number;
  entries: Entry[];
}

/** Whether open proposals count, as at submission, or only what is published, as at merge. */
export type Horizon = 'open' | 'published';

export const isPublished = (entry: Entry): boolean => entry.state === 'published';
export const isServed = (entry: Entry): boolean => isPublished(entry) && !entry.disabled;
export const isArriving = (entry: Entry): boolean => entry.open?.action === 'add';
export const isLeaving = (entry: Entry): boolean => entry.open?.action === 'delete';
export const wasPublished = (entry: Entry): boolean =>
  isPublished(entry) || entry.state === 'deleted';

export function entryAt(timeline: Timeline, version: number): Entry | undefined {
  return timeline.entries.findLast((entry) => entry.version === version);
}

/** A number finds its version in any state. The others find only what may be served. */
export function select(timeline: Timeline, selector: Selector): Entry | undefined {
  if ('version' in selector) return entryAt(timeline, selector.version);
  const { line } = selector;
  const isExact = line?.split('.').length === 3;
  return timeline.entries.findLast(
    (entry) =>
      isPublished(entry) &&
      (isExact || !entry.disabled) &&
      (line === undefined || isOnLine(entry.semver, line)),
  );
}

/** The entries on each side of a version, nearest first. */
export function around(
  entries: readonly Entry[],
  version: number,
): { below: Entry[]; above: Entry[] } {
  return {
    below: entries.filter((entry) => entry.version < version).reverse(),
    above: entries.filter((entry) => entry.version > version),
  };
}

/**
 * Those of `side` (nearest first) that could end up next to a version, whichever open proposals
 * merge: the walk ends at the first one that is sure to be there, and to be served.
 */
export function neighbours(side: readonly Entry[], horizon: Horizon, transitive = false): Entry[] {
  const found: Entry[] = [];
  for (const entry of side) {
    const counts = isPublished(entry) || (horizon === 'open' && isArriving(entry));
    if (!counts) continue;
    found.push(entry);
    const isSure = !entry.disabled && (horizon === 'published' || entry.open === null);
    if (isSure && !transitive) break;
  }
  return found;
}

/** What the `safety` class remembers, oldest first: the current model, deleted versions too. */
export function remembered(below: readonly Entry[], horizon: Horizon): Entry[] {
  const anchor = below.find(isPublished) ?? below.find(wasPublished);
  const model = anchor === undefined ? 1 : modelOf(anchor.semver);
  return below
    .filter((entry) => wasPublished(entry) || (horizon === 'open' && isArriving(entry)))
    .filter((entry) => modelOf(entry.semver) >= model)
    .reverse();
}

/** The timeline as it would be with these proposals withdrawn. */
function withoutProposals(timeline: Timeline, ids: readonly number[]): Timeline {
  const entries = timeline.entries.map((entry): Entry => {
    if (entry.open === null || !ids.includes(entry.open.proposalId)) return entry;
    return { ...entry, open: null, state: entry.state === 'pending' ? 'withdrawn' : entry.state };
  });
  return { ...timeline, entries };
}

/** The timelines of several subjects. */
export class Timelines {
  private readonly bySubject: Map<string, Timeline>;

  constructor(readonly all: readonly Timeline[]) {
    this.bySubject = new Map(all.map((timeline) => [timeline.subject, timeline]));
  }

  of(subject: string): Timeline {
    const timeline = this.bySubject.get(subject);
    if (timeline === undefined) throw new Error(`The timeline of ${subject} was not loaded.`);
    return timeline;
  }

  entry({ subject, version }: VersionKey): Entry | undefined {
    return entryAt(this.of(subject), version);
  }

  without(proposalIds: readonly number[]): Timelines {
    if (proposalIds.length === 0) return this;
    return new Timelines(this.all.map((timeline) => withoutProposals(timeline, proposalIds)));
  }
}
