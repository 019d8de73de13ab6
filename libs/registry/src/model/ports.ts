import type { Schema, SchemaType } from '#libs/formats';
import type { Reach } from './access.js';
import type {
  Actor,
  Annotations,
  AuditEntry,
  Contract,
  ContractEvent,
  HistoryEntry,
  Proposal,
  ProposalState,
  Version,
  VersionKey,
  VersionState,
} from './types.js';
import type { PolicyRecord } from '../policy/policy.js';
import type { PathQuery, TreeReader } from '../tree/ports.js';
import type { UsageReader } from '../usage/ports.js';
import type { VersionHistory } from './version-history.js';

export interface Page<Cursor> {
  after?: Cursor;
  limit?: number;
}

/** What compiling a text gives. */
export type StoredSchema = Omit<Schema, 'imports' | 'fromClient' | 'artifact'> & {
  /** Null where it has to be compiled again. */
  artifact: Uint8Array | null;
};

/** What it takes to compare with a stored version, or to import it. */
export type Source = VersionKey & StoredSchema & Pick<Version, 'references'>;

/** All of a version that follows from its text and from what was stated with it. */
export type Content = StoredSchema &
  Annotations &
  Pick<NewVersion, 'references' | 'identity' | 'guid' | 'symbols'>;

export type NewVersion = Version & StoredSchema & { symbols: string[] };

export type VersionPatch = Partial<Omit<Version, keyof Source | 'createdAt' | 'retiredAt'>>;

/** A subject's highest published, or highest pending, version with a path. */
export interface VersionAtPath extends PathQuery, VersionKey {
  state: VersionState;
  /** When the subject first published there. */
  since: Date | null;
}

export interface Importer extends VersionKey {
  state: VersionState;
  /** The version that it names, which for an indirect importer is another importer. */
  imports: VersionKey;
  direct: boolean;
}

export interface SubjectQuery extends Page<string> {
  reach: Reach;
  context?: string;
  prefix?: string;
}

export interface CatalogueQuery extends SubjectQuery {
  /** Part of a subject or of a name in its schema, in any letter case. */
  text?: string;
}

/** A subject's latest version or, while it has none, its newest pending or disabled one. */
export interface CatalogueRow extends VersionKey {
  context: string;
  isLatest: boolean;
  schemaType: SchemaType;
  path: string;
  semver: string;
  id: number | null;
  deprecated: boolean;
  retired: boolean;
  openProposals: number[];
  matches: string[];
}

export interface ProposalQuery extends Page<number> {
  /** All of a proposal's subjects must be within it. */
  reach?: Reach;
  ids?: readonly number[];
  state?: ProposalState;
  subjects?: readonly string[];
  pullNumber?: number;
  newestFirst?: boolean;
}

export interface PublishedFile
  extends Pick<Version, 'schemaType' | 'text' | 'proposalId'>, VersionKey {
  caseCollisionIndex: number;
  retired: boolean;
}

export interface Reader extends TreeReader {
  readonly usage: UsageReader;
  /**
   * In the order asked for; that of an unknown subject is empty. Those of them that are `abridged`
   * may leave out what lies below both the latest version, if there is one, and every open change.
   */
  histories(subjects: readonly string[], abridged?: readonly string[]): Promise<VersionHistory[]>;
  contracts(keys: readonly VersionKey[]): Promise<Contract[]>;
  history(subject: string, page: Page<number>): Promise<HistoryEntry[]>;
  /** Of these versions and of all that they import, directly or not. */
  sources(keys: readonly VersionKey[]): Promise<Source[]>;
  /** A subject's versions with that text, as submitted or as served, or meaning. Newest first. */
  findMatchingVersions(
    subject: string,
    by: { text: string } | { fingerprint: string },
  ): Promise<Contract[]>;
  /** Of several subjects with one path, the one that holds it comes first. */
  versionsAtPath(paths: readonly PathQuery[]): Promise<VersionAtPath[]>;
  /** The versions, published or proposed, that import one of `keys`. */
  importers(keys: readonly VersionKey[], depth: 'direct' | 'transitive'): Promise<Importer[]>;
  /** Those with a published version, sorted. */
  subjects(query: SubjectQuery): Promise<string[]>;
  catalogue(query: CatalogueQuery): Promise<CatalogueRow[]>;
  publishedFiles(page: Page<VersionKey>): Promise<PublishedFile[]>;
  proposals(query: ProposalQuery): Promise<Proposal[]>;
  /** Why the registry that is mirrored to would refuse these pending versions. */
  mirrorRefusals(keys: readonly VersionKey[]): Promise<(VersionKey & { refusal: string })[]>;
  policyRecords(scopes: readonly string[]): Promise<Map<string, PolicyRecord>>;
}

/** One transaction. Every write also drops what is cached about it, on every replica. */
export interface Writer extends Reader {
  /** Holds the subjects until the transaction ends, creating those that are new. */
  lock(subjects: readonly string[]): Promise<void>;
  /** Each key is its subject's latest version. */
  retire(keys: readonly VersionKey[], at: Date): Promise<void>;
  setModule(subjects: readonly string[], module: string): Promise<void>;
  addVersions(versions: readonly NewVersion[]): Promise<void>;
  updateVersions(keys: readonly VersionKey[], patch: VersionPatch): Promise<void>;
  /** Saves all of stored versions that can change. `content` is that of a reviewer's edit. */
  saveVersions(versions: readonly { row: Version; content?: Content }[]): Promise<void>;
  /** The id of each content: the one it has in its context, or else the next. */
  assignIds(contents: readonly ContentKey[]): Promise<(of: ContentKey) => number | null>;
  /** Binds an imported id to its content. False if it stands for other content. */
  claimId(context: string, id: number, identity: string): Promise<boolean>;
  addProposal(proposal: Omit<Proposal, 'id'>): Promise<Proposal>;
  saveProposal(proposal: Proposal): Promise<void>;
  /** Also makes that proposer's other transactions wait, so that the count stays true. */
  countOpenProposals(proposer: Actor): Promise<number>;
  /** Holds the scope until the transaction ends, and gives its record. */
  lockPolicy(scope: string): Promise<PolicyRecord>;
  savePolicy(scope: string, record: PolicyRecord): Promise<void>;
  emit(events: readonly ContractEvent[]): Promise<void>;
  audit(entries: readonly AuditEntry[]): Promise<void>;
}

/** What an id stands for. */
export interface ContentKey {
  context: string;
  identity: string;
}

export interface Store {
  /** Reads the latest committed state, statement by statement. */
  readonly reader: Reader;
  /** Reads one consistent state. */
  snapshot<Result>(work: (reader: Reader) => Promise<Result>): Promise<Result>;
  /** `work` may run more than once. Refused while the registry waits for a restore. */
  transaction<Result>(work: (writer: Writer) => Promise<Result>): Promise<Result>;
  /**
   * A transaction for a small write, which those that lock other subjects may share. The versions,
   * events and audit entries that it adds are stored at its end, so it cannot read them.
   */
  sharedTransaction<Result>(
    subjects: readonly string[],
    work: (writer: Writer) => Promise<Result>,
  ): Promise<Result>;
  /** Keeps what `load` gives until a write touches `tag`. */
  cached<Value>(tag: string, key: string, load: () => Promise<Value>): Promise<Value>;
}

/** What each cached read depends on. */
export const CacheTag = {
  subject: (subject: string): string => `subject:${subject}`,
  id: (context: string, id: number): string => `id:${context}:${id}`,
  policy: (scope: string): string => `policy:${scope}`,
  /** Any version entering or leaving the published state. */
  published: 'published',
} as const;

/** Decides proposals where there is no GitHub. Each call resolves once the decision is applied. */
export interface LocalReview {
  approve(id: number, actor: Actor): Promise<void>;
  reject(id: number, actor: Actor): Promise<void>;
}
