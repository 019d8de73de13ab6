export type SchemaType = 'PROTOBUF' | 'AVRO' | 'JSON';
export type BreakClass = 'wire' | 'json' | 'source' | 'confluent' | 'safety';
export type ChangeKind = 'model' | 'revision' | 'addition';
export type ProposalState = 'open' | 'merged' | 'failed' | 'rejected' | 'withdrawn';
export type VersionState =
  'pending' | 'published' | 'rejected' | 'withdrawn' | 'failed' | 'deleted';

export interface Finding {
  rule: string;
  severity: 'error' | 'warning';
  breaks: BreakClass[];
  message: string;
  fix?: string;
  /** The contract it is about, where an answer covers several. */
  subject?: string;
  path?: string;
  line?: number;
  column?: number;
}

export interface VersionKey {
  subject: string;
  version: number;
}

export interface Reference extends VersionKey {
  name: string;
}

export interface Submission {
  subject: string;
  schema: string;
  schemaType?: SchemaType;
  path?: string;
  /** Without a version: the subject's file in the same proposal, or else its latest. */
  references?: { name: string; subject: string; version?: number }[];
  description?: string;
  supersedes?: number;
  breakingReason?: string;
}

export interface ProposalLink {
  id: number;
  state: ProposalState;
  url: string | null;
  branch: string | null;
}

export interface Deprecation {
  reason: string;
  successor: string | null;
  since: string;
}

export interface ContractSummary extends VersionKey {
  semver: string;
  id: number | null;
  schemaType: SchemaType;
  path: string;
  references: Reference[];
  state: VersionState;
  findings: Finding[];
  proposal: ProposalLink | null;
  deprecation: Deprecation | null;
  disabled: boolean;
  createdAt: string;
  publishedAt: string | null;
}

export interface Contract extends ContractSummary {
  schema: string;
}

export interface HistoryEntry extends ContractSummary {
  approvers: string[];
  /** The open proposal that would delete it. */
  deletion: ProposalLink | null;
}

export interface Change extends VersionKey {
  action: 'add' | 'delete';
}

export interface Proposal extends ProposalLink {
  title: string;
  description: string | null;
  proposer: string;
  changes: Change[];
  /** The reason for a deliberate break. */
  breakingReason: string | null;
  /** Those of all its changes and, once it has failed, why. */
  findings: Finding[];
  approvers: string[];
  decidedBy: string | null;
  mergedBy: string | null;
  commit: string | null;
  /** Why the review host last refused it, until an attempt succeeds. */
  lastError: string | null;
  createdAt: string;
  decidedAt: string | null;
}

/** What a write answers when no proposal was needed: nothing changed, or there is no review. */
export interface NoProposal {
  id: null;
  state: 'unchanged' | 'applied';
  changes: Change[];
  findings: Finding[];
}

export type BatchResult = (Proposal | NoProposal) & {
  unchanged: (VersionKey & { state: VersionState; proposalId: number | null })[];
};

export interface ProposalDetails extends Proposal {
  changes: ChangeDetails[];
  /** What the caller may do with it here and now. */
  actions: ('approve' | 'reject' | 'withdraw')[];
}

export interface ChangeDetails extends Change {
  schemaType: SchemaType;
  path: string;
  schema: string;
  semver: string;
  /** The latest published version below an added one. */
  base: { version: number; semver: string; schema: string } | null;
  change: ChangeKind | null;
  findings: Finding[];
  breakingReason: string | null;
  additions: string[];
  diff: string;
  /** What it adds that unpublished versions of the subject proposed first. */
  carried: {
    version: number;
    state: VersionState;
    proposalId: number | null;
    additions: string[];
  }[];
  importers: VersionKey[];
}

export interface CheckResult {
  subject: string;
  ok: boolean;
  findings: Finding[];
  /** What it would get, or has if it is unchanged. Null when it does not compile. */
  version: number | null;
  semver: string | null;
  unchanged: boolean;
}

export interface BatchCheckResult {
  ok: boolean;
  /** Imports first. */
  contracts: CheckResult[];
}

export interface Comparison {
  breaks: Record<BreakClass, boolean>;
  change: ChangeKind;
  findings: Finding[];
  additions: string[];
}

export interface Diff extends Comparison {
  subject: string;
  /** Null where `to` is the first version. */
  from: number | null;
  to: number;
  diff: string;
}

export interface Importer extends VersionKey {
  state: VersionState;
  direct: boolean;
}

export interface CatalogueEntry {
  subject: string;
  context: string;
  schemaType: SchemaType;
  path: string;
  /** Null while no version is published. */
  latest: { version: number; semver: string; id: number; deprecated: boolean } | null;
  openProposals: number[];
  /** Message and field names that matched the search. */
  matches: string[];
}

export interface Outline {
  namespace: string | null;
  comment: string | null;
  definitions: Definition[];
}

export interface Documented {
  name: string;
  comment: string | null;
  deprecated: boolean;
  line: number | null;
}

export interface Definition extends Documented {
  kind: 'message' | 'enum' | 'service';
  members: (Documented & { number: number | null; type: string | null })[];
}

export type Compatibility = 'NONE' | `${'BACKWARD' | 'FORWARD' | 'FULL'}${'' | '_TRANSITIVE'}`;

export interface PolicyValues {
  compatibility: Compatibility;
  enforce: BreakClass[];
  review: 'required' | 'none';
  reviewers: string[];
  rules: {
    lint?: Record<string, 'off' | 'warning' | 'error'>;
    subjectPattern?: string;
    maxBytes?: number;
    requiredFields?: string[];
  };
  mode: 'READWRITE' | 'READONLY' | 'READONLY_OVERRIDE' | 'IMPORT';
}

/** The values in force, and under `own` those that are set here and not inherited. */
export interface Policy extends PolicyValues {
  own: Partial<PolicyValues>;
}

/** A member that is left out stays as it is; null makes it inherited again. */
export type PolicyPatch = { [Key in keyof PolicyValues]?: PolicyValues[Key] | null };

export interface Grant {
  role: 'reader' | 'writer' | 'reviewer' | 'admin';
  context?: string;
  subjects?: string;
}

export interface Session {
  name: string;
  /** Whether the server asks for credentials at all. */
  authentication: boolean;
  signedIn: boolean;
  grants: Grant[];
  review: 'local' | 'github';
}

export interface ApiKey {
  id: string;
  name: string;
  grants: Grant[];
  createdBy: string;
  createdAt: string;
  expiresAt: string | null;
  revokedAt: string | null;
}

export interface NewApiKey extends ApiKey {
  /** Shown once. */
  key: string;
}

export interface DriftEntry {
  file: string;
  /** A published contract without its file, a file that differs, or one that is not published. */
  kind: 'missing' | 'changed' | 'extra';
  subject: string | null;
  version: number | null;
}

/** An RFC 9457 problem document. */
export interface Problem {
  type: string;
  title: string;
  status: number;
  code: string;
  detail: string;
  findings?: Finding[];
}
