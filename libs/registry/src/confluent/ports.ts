import type { StoredKey } from '../compile/compiled-schema-cache.js';
import type { Reach } from '../model/access.js';
import type { Contract, Metadata, VersionKey, VersionState } from '../model/types.js';
import type { PolicyRecord } from '../policy/policy.js';
import type { Store, Writer } from '../model/ports.js';
import type { Deletedness, Listed, Slice } from './model.js';

export interface ListedWithMetadata extends Listed {
  metadata: Metadata | null;
}

/** The subjects whose name within its context starts with `prefix`. */
export interface NameRange {
  /** Without one: every context. */
  context?: string;
  prefix: string;
}

export interface ListingQuery extends NameRange, Slice {
  reach: Reach;
  which: Deletedness;
}

export interface VersionListingQuery extends ListingQuery {
  latestOnly: boolean;
  /** Further subjects, wherever they are. */
  including: string[];
}

export interface StoredVersion extends StoredKey {
  fingerprint: string;
}

export interface Referrer extends VersionKey {
  state: VersionState;
  id: number | null;
  target: VersionKey;
}

/** Only `referrers` gives versions that have no id. */
export interface ConfluentQueries {
  /** Whether any version has an id. Unlike the list, this is known in an outage. */
  hasVersions(subject: string): Promise<boolean>;
  /** Lowest first. */
  listVersions(subject: string): Promise<ListedWithMetadata[]>;
  /** The highest version of each subject that holds the id, live ones first. */
  versionsWithId(context: string, id: number): Promise<Listed[]>;
  /** By context, the default one first. */
  versionsWithGuid(guid: string): Promise<Listed[]>;
  /** The stored guid that is the given one in all bytes but perhaps the last. */
  nearestGuid(guid: string): Promise<string | undefined>;
  /** The version that was published first, of those that hold the id. */
  firstVersionWithId(context: string, id: number): Promise<StoredVersion | undefined>;
  /** A Protobuf version, in any state, for each fingerprint whose text matches. Newest first. */
  meaningsMatching(subject: string, pattern: string): Promise<StoredVersion[]>;
  /** The subjects of that name in the named contexts. */
  subjectsInOtherContexts(name: string): Promise<string[]>;
  referrers(targets: readonly VersionKey[]): Promise<Referrer[]>;
  /** A subject counts as deleted when all its versions are. */
  subjectNames(query: ListingQuery): Promise<string[]>;
  versions(query: VersionListingQuery): Promise<Contract[]>;
  /** Those that have given an id since they were last deleted. */
  contexts(): Promise<string[]>;
  lastId(context: string): Promise<number>;
  policiesSetting(member: 'alias' | 'mode'): Promise<Map<string, PolicyRecord>>;
  registryId(): Promise<string>;
}

export interface ConfluentWriter extends Writer {
  readonly queries: ConfluentQueries;
  /** Removes versions for good, and the ids that they were the last to hold. */
  erase(keys: readonly VersionKey[]): Promise<void>;
  /** Frees the numbers above the subject's highest remaining version. */
  renumber(subject: string): Promise<void>;
  unlistContext(context: string): Promise<void>;
}

export interface ConfluentStore extends Store {
  readonly queries: ConfluentQueries;
  transaction<Result>(work: (writer: ConfluentWriter) => Promise<Result>): Promise<Result>;
}
