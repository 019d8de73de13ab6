import type { Reach } from '../model/access.js';
import type { VersionKey } from '../model/types.js';

export const USAGE_ROLES = ['producer', 'consumer'] as const;
export type UsageRole = (typeof USAGE_ROLES)[number];

/** How many client names one caller may have. Further ones are counted as `OTHER_CLIENTS`. */
export const CLIENTS_PER_CALLER = 1000;
export const OTHER_CLIENTS = '(other clients)';

/** One client's use of one version. */
export interface Usage extends VersionKey {
  client: string;
  caller: string;
  /** Who owns the caller's API key on GitHub. */
  owner: string | null;
  role: UsageRole;
  firstSeenAt: Date;
  lastSeenAt: Date;
}

export interface RecordedUsage extends Usage {
  /** Empty where nobody signed in. */
  callerId: string;
  /** It asked for an id and named no subject, so every version with that id counts. */
  byIdAlone: boolean;
}

export const USAGE_FILTERS = ['used', 'unused', 'deprecated'] as const;

export interface UsageQuery {
  reach: Reach;
  /** Versions that were asked for since then, those that were not, or the deprecated ones that were. */
  show: (typeof USAGE_FILTERS)[number];
  since: Date;
  after?: VersionKey;
  limit?: number;
}

/** A published version, with how many clients have asked for it within the query's time. */
export interface UsageSummary extends VersionKey {
  deprecated: boolean;
  publishedAt: Date;
  producers: number;
  consumers: number;
  /** At any time that is still on record. */
  lastSeenAt: Date | null;
}

export interface UsageReader {
  /** The most recent first. */
  ofVersions(keys: readonly VersionKey[]): Promise<Usage[]>;
  summaries(query: UsageQuery): Promise<UsageSummary[]>;
}

export interface UsageWriter {
  /** Safe to repeat. It keeps each caller within `CLIENTS_PER_CALLER`. */
  save(batch: readonly RecordedUsage[]): Promise<void>;
  removeLastSeenBefore(time: Date): Promise<void>;
}
