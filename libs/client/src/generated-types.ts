// Generated from /openapi.json: run `npm run build`, then `node scripts/write-client-types.js`.

export type BreakClass = 'wire' | 'json' | 'source' | 'confluent' | 'safety';
export type ChangeKind = 'model' | 'revision' | 'addition';
export type Compatibility =
  | 'NONE'
  | 'BACKWARD'
  | 'BACKWARD_TRANSITIVE'
  | 'FORWARD'
  | 'FORWARD_TRANSITIVE'
  | 'FULL'
  | 'FULL_TRANSITIVE';
export type ProposalState = 'open' | 'merged' | 'failed' | 'rejected' | 'withdrawn';
export type SchemaType = 'PROTOBUF' | 'AVRO' | 'JSON';
export type VersionState =
  'pending' | 'published' | 'rejected' | 'withdrawn' | 'failed' | 'deleted';

export interface ApiKey {
  id: string;
  name: string;
  grants: Grant[];
  /** The GitHub user or `org/team` behind it. */
  owner: string | null;
  createdBy: string;
  createdAt: string;
  expiresAt: string | null;
  revokedAt: string | null;
}

export interface AuditEntry {
  id: number;
  at: string;
  actor: string;
  /** Tells actors of one name apart. Null where nobody signed in. */
  actorId: string | null;
  action: string;
  subject: string | null;
  proposalId: number | null;
  before: unknown;
  after: unknown;
}

export interface BaseVersion {
  version: number;
  semver: string;
  schema: string;
}

export interface BatchCheckResult {
  ok: boolean;
  /** Imports first. */
  contracts: CheckResult[];
  /** About files that are no change, such as one that has gone. */
  findings: Finding[];
}

export interface BatchContract {
  /** Why, for the reviewer. */
  description?: string;
  /** Lets a deliberate break go to review, marked as such. */
  breakingReason?: string;
  /** In any letter case. `PROTOBUF` if left out. */
  schemaType?: SchemaType;
  /** The name that others import it by. If left out: the previous version's, or the subject. */
  path?: string;
  /** A pending version to withdraw in the same transaction. */
  supersedes?: number;
  subject: string;
  /** An import without one is found by its path. */
  references?: SubmittedReference[];
  /** If left out: the previous version's. `{}` drops that. */
  metadata?: Metadata | null;
  /** If left out: the previous version's. `{}` drops that. */
  ruleSet?: RuleSet | null;
  /** Needed unless `schemaSha256` is given. */
  schema?: string;
  /** In hex, for the text of the subject's latest or a pending version. */
  schemaSha256?: string;
  /** In a batch: taken only if it is imported, and no contract has its path. */
  dependency?: boolean;
}

export interface BatchProposal {
  id: number;
  state: ProposalState;
  /** Of its pull request. */
  url: string | null;
  branch: string | null;
  title: string;
  description: string | null;
  proposer: string;
  /** The proposer's GitHub user or `org/team`, where it is known. */
  proposerOwner: string | null;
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
  unchanged: UnchangedVersion[];
}

export interface BatchWithoutProposal {
  id: null;
  state: 'unchanged' | 'applied';
  changes: Change[];
  findings: Finding[];
  unchanged: UnchangedVersion[];
}

export interface CarriedAdditions {
  version: number;
  state: VersionState;
  proposalId: number | null;
  additions: string[];
}

export interface CatalogueEntry {
  subject: string;
  context: string;
  schemaType: SchemaType;
  path: string;
  /** Null while no version is published. */
  latest: LatestVersion | null;
  /** Whether it has left the current tree. */
  retired: boolean;
  openProposals: number[];
  /** Message and field names that matched the search. */
  matches: string[];
}

export interface Change {
  subject: string;
  version: number;
  action: 'add' | 'delete' | 'retire';
  /** Only of a version whose text is unchanged: the imports that moved on. */
  follows?: VersionKey[];
}

export interface ChangeDetails {
  subject: string;
  version: number;
  action: 'add' | 'delete' | 'retire';
  /** Only of a version whose text is unchanged: the imports that moved on. */
  follows?: VersionKey[];
  schemaType: SchemaType;
  path: string;
  schema: string;
  semver: string;
  /** The latest published version below an added one. */
  base: BaseVersion | null;
  change: ChangeKind | null;
  findings: Finding[];
  breakingReason: string | null;
  additions: string[];
  diff: string;
  /** What differs from `base` beside the text. */
  served: ServedChanges;
  /** What it adds that unpublished versions proposed first. */
  carried: CarriedAdditions[];
  importers: VersionKey[];
}

export interface CheckResult {
  subject: string;
  ok: boolean;
  findings: Finding[];
  /** What it would get, or has if unchanged. Null if it does not compile. */
  version: number | null;
  semver: string | null;
  unchanged: boolean;
  action: 'add' | 'retire';
  /** Only of a version whose text is unchanged: the imports that moved on. */
  follows?: VersionKey[];
}

export interface Comparison {
  breaks: {
    wire: boolean;
    json: boolean;
    source: boolean;
    confluent: boolean;
    safety: boolean;
  };
  change: ChangeKind;
  findings: Finding[];
  additions: string[];
}

export interface Contract {
  subject: string;
  version: number;
  semver: string;
  /** The schema id, given at publication. */
  id: number | null;
  schemaType: SchemaType;
  /** The name that others import it by. */
  path: string;
  references: Reference[];
  state: VersionState;
  findings: Finding[];
  /** The one that added it. */
  proposal: ProposalLink | null;
  deprecation: Deprecation | null;
  disabled: boolean;
  /** When its subject left the current tree. */
  retiredAt: string | null;
  createdAt: string;
  publishedAt: string | null;
  schema: string;
  /** Confluent's metadata. It is part of a schema's identity. */
  metadata: Metadata | null;
  /** Confluent's rule set. Serializers run it; the registry does not. */
  ruleSet: RuleSet | null;
}

export interface Definition {
  name: string;
  comment: string | null;
  deprecated: boolean;
  line: number | null;
  kind: 'message' | 'enum' | 'service';
  members: DefinitionMember[];
}

export interface DefinitionMember {
  name: string;
  comment: string | null;
  deprecated: boolean;
  line: number | null;
  number: number | null;
  type: string | null;
}

export interface Deprecation {
  reason: string;
  successor: string | null;
  since: string;
}

export interface Diff {
  breaks: {
    wire: boolean;
    json: boolean;
    source: boolean;
    confluent: boolean;
    safety: boolean;
  };
  change: ChangeKind;
  findings: Finding[];
  additions: string[];
  subject: string;
  /** Null where `to` is the first version. */
  from: number | null;
  to: number;
  /** In the unified format. */
  diff: string;
}

export interface Discrepancy {
  subject: string;
  version: number;
  kind: 'differs' | 'unverifiable';
  file: string;
  commit: string;
}

export interface DriftEntry {
  file: string;
  /** A published contract without its file, a file that differs, or one that is not published. */
  kind: 'missing' | 'changed' | 'extra';
  subject: string | null;
  version: number | null;
}

export interface DriftRepair {
  entries: DriftEntry[];
  /** The pull request that mends the repository, where there is one. */
  url: string | null;
  branch: string | null;
}

export interface FaultedContract {
  subject: string;
  version: number;
  findings: Finding[];
}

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
  /** A value that one schema takes, and the other refuses or misreads. Avro's is in its JSON encoding. */
  example?: unknown;
}

export interface ForbiddenType {
  type: string;
  /** The team's own words, which the finding ends with. */
  message?: string;
}

export interface Grant {
  role: 'reader' | 'writer' | 'reviewer' | 'admin';
  context?: string;
  /** A pattern. */
  subjects?: string;
}

export interface Health {
  status: 'ok' | 'unavailable';
  /** By part: `up`, or what is wrong with it. */
  checks: Record<string, string>;
}

export interface HistoryEntry {
  subject: string;
  version: number;
  semver: string;
  /** The schema id, given at publication. */
  id: number | null;
  schemaType: SchemaType;
  /** The name that others import it by. */
  path: string;
  references: Reference[];
  state: VersionState;
  findings: Finding[];
  /** The one that added it. */
  proposal: ProposalLink | null;
  deprecation: Deprecation | null;
  disabled: boolean;
  /** When its subject left the current tree. */
  retiredAt: string | null;
  createdAt: string;
  publishedAt: string | null;
  approvers: string[];
  /** The open proposal that would delete it. */
  deletion: ProposalLink | null;
}

export interface ImportOutcome {
  outcome: 'added' | 'changed' | 'unchanged' | 'conflict';
  /** The cause of a conflict, or a warning. */
  detail: string | null;
}

export interface ImportResult {
  versions: ImportOutcome[];
  configs: ImportOutcome[];
}

export interface Importer {
  subject: string;
  version: number;
  state: VersionState;
  direct: boolean;
}

export interface LatestVersion {
  version: number;
  semver: string;
  id: number;
  deprecated: boolean;
}

/** Confluent's metadata. It is part of a schema's identity. */
export interface Metadata {
  /** By the path of a field. */
  tags?: Record<string, string[]>;
  properties?: Record<string, string>;
  /** Names of properties. */
  sensitive?: string[];
}

export interface MirrorStatus {
  /** Whether a reader has CONTRACTS_MIRROR_URL set. */
  enabled: boolean;
  url: string | null;
  mode: 'register' | 'import' | null;
  /** Why the other registry cannot be used now. */
  error: string | null;
  /** How many versions are live there. */
  mirrored: number;
  /** Registrations and deletions still to be made. */
  waiting: number;
  /** The age of the oldest of those. */
  lagSeconds: number;
  refusals: MirroredVersion[];
  /** What is live there and no merge approved, by its numbers. */
  unapproved: VersionKey[];
  /** When it was last searched for those. */
  scannedAt: string | null;
}

export interface MirroredVersion {
  subject: string;
  version: number;
  /** Its id here. */
  id: number;
  state: 'waiting' | 'refused' | 'registered' | 'deleted';
  /** Its id in the other registry. */
  targetId: number | null;
  targetVersion: number | null;
  /** Why the last attempt failed. */
  error: string | null;
}

export interface NewApiKey {
  id: string;
  name: string;
  grants: Grant[];
  /** The GitHub user or `org/team` behind it. */
  owner: string | null;
  createdBy: string;
  createdAt: string;
  expiresAt: string | null;
  revokedAt: string | null;
  /** The secret, which is shown once. */
  key: string;
}

/** No proposal was needed: nothing changed, or there is no review. */
export interface NoProposal {
  id: null;
  state: 'unchanged' | 'applied';
  changes: Change[];
  findings: Finding[];
}

export interface Outline {
  namespace: string | null;
  comment: string | null;
  definitions: Definition[];
}

export interface OwnPolicy {
  /** Who must be able to read whose data. */
  compatibility?: Compatibility;
  /** `LENIENT` lets an open JSON Schema gain properties. */
  compatibilityPolicy?: 'STRICT' | 'LENIENT';
  /** A metadata property. Only versions with the same value of it are compared. */
  compatibilityGroup?: string;
  /** Lies under a new version's own metadata. */
  defaultMetadata?: Metadata;
  /** Lies over a new version's own metadata. */
  overrideMetadata?: Metadata;
  /** Lies under a new version's own rules. */
  defaultRuleSet?: RuleSet;
  /** Lies over a new version's own rules. */
  overrideRuleSet?: RuleSet;
  /** The subject that this one stands for in Confluent's API. */
  alias?: string;
  /** Normalizes what is registered and looked up through Confluent's API. */
  normalize?: boolean;
  /** Refuses fields that the metadata property `confluent:reserved` names. */
  validateFields?: boolean;
  /** Stored for tools that set it. It has no effect. */
  validateNewSchemas?: boolean;
  /** Stored for tools that set it. It has no effect. */
  validateRules?: boolean;
  /** The classes that block. Others warn. */
  enforce?: BreakClass[];
  /** `none` publishes at once. */
  review?: 'required' | 'none';
  /** Asked to review each pull request. */
  reviewers?: string[];
  /** Holds `contracts/check` until someone other than the proposer approves. */
  independentApproval?: boolean;
  /** Also asks the owners of the clients that a change would reach to review it. */
  reviewByClientOwners?: boolean;
  /** What a context is for. It is not inherited. */
  description?: string;
  rules?: Rules;
  mode?: 'READWRITE' | 'READONLY' | 'READONLY_OVERRIDE' | 'IMPORT';
}

export interface PathChange {
  /** Null for a first version. */
  from: string | null;
  to: string;
}

/** The values in force. */
export interface Policy {
  /** `LENIENT` lets an open JSON Schema gain properties. */
  compatibilityPolicy?: 'STRICT' | 'LENIENT';
  /** A metadata property. Only versions with the same value of it are compared. */
  compatibilityGroup?: string;
  /** Lies under a new version's own metadata. */
  defaultMetadata?: Metadata;
  /** Lies over a new version's own metadata. */
  overrideMetadata?: Metadata;
  /** Lies under a new version's own rules. */
  defaultRuleSet?: RuleSet;
  /** Lies over a new version's own rules. */
  overrideRuleSet?: RuleSet;
  /** The subject that this one stands for in Confluent's API. */
  alias?: string;
  /** Normalizes what is registered and looked up through Confluent's API. */
  normalize?: boolean;
  /** Refuses fields that the metadata property `confluent:reserved` names. */
  validateFields?: boolean;
  /** Stored for tools that set it. It has no effect. */
  validateNewSchemas?: boolean;
  /** Stored for tools that set it. It has no effect. */
  validateRules?: boolean;
  /** Holds `contracts/check` until someone other than the proposer approves. */
  independentApproval?: boolean;
  /** Also asks the owners of the clients that a change would reach to review it. */
  reviewByClientOwners?: boolean;
  /** What a context is for. It is not inherited. */
  description?: string;
  compatibility: Compatibility;
  enforce: BreakClass[];
  review: 'required' | 'none';
  reviewers: string[];
  rules: Rules;
  mode: 'READWRITE' | 'READONLY' | 'READONLY_OVERRIDE' | 'IMPORT';
  /** Those that are set here, and not inherited. */
  own: OwnPolicy;
}

export interface PolicyCheck {
  /** False if a contract has an error. */
  ok: boolean;
  /** How many subjects had their latest version checked. */
  checked: number;
  /** Only those with findings. */
  contracts: FaultedContract[];
}

/** An RFC 9457 problem document. */
export interface Problem {
  type: string;
  title: string;
  status: number;
  /** Stable, such as `incompatible` or `subject-not-found`. */
  code: string;
  detail: string;
  findings?: Finding[];
  /** Of `text-needed`: those whose `schema` must be sent. */
  subjects?: string[];
}

export interface Proposal {
  id: number;
  state: ProposalState;
  /** Of its pull request. */
  url: string | null;
  branch: string | null;
  title: string;
  description: string | null;
  proposer: string;
  /** The proposer's GitHub user or `org/team`, where it is known. */
  proposerOwner: string | null;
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

export interface ProposalDetails {
  id: number;
  state: ProposalState;
  /** Of its pull request. */
  url: string | null;
  branch: string | null;
  title: string;
  description: string | null;
  proposer: string;
  /** The proposer's GitHub user or `org/team`, where it is known. */
  proposerOwner: string | null;
  changes: ChangeDetails[];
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
  /** What the caller may do with it now. */
  actions: ('approve' | 'reject' | 'withdraw')[];
}

export interface ProposalLink {
  id: number;
  state: ProposalState;
  /** Of its pull request. */
  url: string | null;
  branch: string | null;
}

export interface Recovery {
  state: 'none' | 'running' | 'done';
  /** Why the last attempt stopped. */
  error: string | null;
  report: RecoveryReport | null;
}

export interface RecoveryReport {
  /** How many versions were compared with the repository. */
  checked: number;
  discrepancies: Discrepancy[];
  pulls: SettledPull[];
  unrecovered: UnrecoveredPull[];
}

export interface Reference {
  subject: string;
  version: number;
  /** The import path, Avro full name or `$ref` value. */
  name: string;
}

export interface ReferenceChange {
  name: string;
  from: VersionKey | null;
  to: VersionKey | null;
  /** False for the import of an import. */
  direct: boolean;
  /** The review that `to` has had. */
  review: 'reviewed' | 'none' | 'this-proposal' | null;
  /** From `from` to `to`, unless another review or change shows it. */
  diff: string;
}

export interface SubmittedReference {
  /** The import path, Avro full name or `$ref` value. */
  name: string;
  subject: string;
  /** If left out: the subject's file in this proposal, or its latest. */
  version?: number;
}

export interface Restored {
  revision: number;
  subjects: number;
  versions: number;
  proposals: number;
  /** Whether writes wait for a reader to look at the repository. */
  recovering: boolean;
  /** Why writes are still refused, if they are. */
  fence: string | null;
  /** The archive's review host, where it is not this server's. */
  otherReviewHost: string | null;
}

export interface Rule {
  name: string;
  doc?: string;
  kind?: 'TRANSFORM' | 'CONDITION';
  mode?: 'WRITE' | 'READ' | 'WRITEREAD' | 'UPGRADE' | 'DOWNGRADE' | 'UPDOWN';
  /** Such as `ENCRYPT`, `CEL` or `JSONATA`. */
  type?: string;
  /** It applies to fields with these tags. */
  tags?: string[];
  params?: Record<string, string>;
  expr?: string;
  onSuccess?: string;
  onFailure?: string;
  disabled?: boolean;
}

/** Confluent's rule set. Serializers run it; the registry does not. */
export interface RuleSet {
  migrationRules?: Rule[];
  domainRules?: Rule[];
  encodingRules?: Rule[];
}

export interface Rules {
  /** By rule id. A content rule that is not listed blocks, and any other warns. */
  lint?: Record<string, 'off' | 'warning' | 'error'>;
  /** An RE2 pattern that the whole name, without its context, must match. */
  subjectPattern?: string;
  /** The size limit of a file. */
  maxBytes?: number;
  /** Fields that each top-level message must have. */
  requiredFields?: string[];
  /** Types that no field may have. */
  forbiddenTypes?: (string | ForbiddenType)[];
  /** RE2 patterns that the text must not match. */
  forbiddenText?: (string | TextPattern)[];
  /** RE2 patterns that the text must match. */
  requiredText?: (string | TextPattern)[];
  /** A JSON Schema that the contract's outline must satisfy. */
  outlineSchema?: Record<string, unknown>;
  /** The formats that are taken. */
  schemaTypes?: SchemaType[];
  /** By the id of a content rule. The team's own words, which the finding ends with. */
  messages?: Record<string, string>;
}

export interface ServedChanges {
  /** A unified diff, empty where nothing changes. */
  rules: string;
  /** A unified diff, empty where nothing changes. */
  metadata: string;
  path: PathChange | null;
  /** Those that change. */
  references: ReferenceChange[];
}

export interface Session {
  name: string;
  /** Whether the server asks for credentials at all. */
  authentication: boolean;
  signedIn: boolean;
  grants: Grant[];
  review: 'local' | 'github';
}

export interface SettledPull {
  proposalId: number;
  title: string;
  url: string | null;
  state: ProposalState;
}

export interface Stats {
  contexts: number;
  subjects: number;
  schemas: number;
  versions: {
    pending: number;
    published: number;
    rejected: number;
    withdrawn: number;
    failed: number;
    deleted: number;
  };
  proposals: {
    open: number;
    merged: number;
    failed: number;
    rejected: number;
    withdrawn: number;
  };
}

export interface TextPattern {
  /** In RE2 syntax. */
  pattern: string;
  /** The team's own words, which the finding ends with. */
  message?: string;
}

export interface UnchangedVersion {
  subject: string;
  version: number;
  state: VersionState;
  proposalId: number | null;
}

export interface UnrecoveredPull {
  branch: string;
  url: string | null;
  reason: string;
}

export interface Usage {
  /** Its `X-Client-Name` header, or else its caller's name. */
  client: string;
  caller: string;
  version: number;
  role: 'producer' | 'consumer';
  firstSeenAt: string;
  /** A Kafka client keeps a schema for as long as it runs, so this is about its last start, and silence is no proof. */
  lastSeenAt: string;
}

export interface UsageSummary {
  subject: string;
  version: number;
  deprecated: boolean;
  publishedAt: string;
  /** The clients that were seen within `days`. */
  producers: number;
  consumers: number;
  /** A Kafka client keeps a schema for as long as it runs, so this is about its last start, and silence is no proof. */
  lastSeenAt: string | null;
}

export interface VersionKey {
  subject: string;
  version: number;
}
