import type { Finding, SchemaType } from '#libs/formats';

export const VERSION_STATES = [
  'pending',
  'published',
  'rejected',
  'withdrawn',
  'failed',
  'deleted',
] as const;
export type VersionState = (typeof VERSION_STATES)[number];

export const PROPOSAL_STATES = ['open', 'merged', 'failed', 'rejected', 'withdrawn'] as const;
export type ProposalState = (typeof PROPOSAL_STATES)[number];

/** `retire` takes a subject out of the current tree, and changes none of its versions. */
export type Action = 'add' | 'delete' | 'retire';

export interface VersionKey {
  /** Qualified (`:.payments:orders`), except in the default context. */
  subject: string;
  version: number;
}

export interface Reference extends VersionKey {
  name: string;
  /** The subject as a Kafka client wrote it, where it named the referrer's own context. */
  spelling?: string;
}

/** Confluent's metadata. It is part of a schema's identity. */
export interface Metadata {
  tags?: Record<string, string[]>;
  properties?: Record<string, string>;
  sensitive?: string[];
}

/** Confluent's rule set: part of a schema's identity, stored and returned but never run. */
export type RuleSet = Record<string, unknown>;

/** What a schema carries besides its text and references. */
export interface Annotations {
  metadata: Metadata | null;
  ruleSet: RuleSet | null;
}

export interface Deprecation {
  reason: string;
  successor: string | null;
  since: string;
}

/** A version without its text. */
export interface VersionSummary extends VersionKey {
  state: VersionState;
  semver: string;
  /** Given at publication, and kept after deletion. */
  id: number | null;
  schemaType: SchemaType;
  path: string;
  references: Reference[];
  findings: Finding[];
  /** The proposal that added it; null where there was no review. */
  proposalId: number | null;
  deprecation: Deprecation | null;
  disabled: boolean;
  createdAt: Date;
  publishedAt: Date | null;
  /** Of its subject. Null again once a newer version is published. */
  retiredAt: Date | null;
}

export interface Version extends VersionSummary, Annotations {
  text: string;
  digest: string;
  canonical: string;
  fingerprint: string;
  /** Hash of all that Confluent calls a schema's identity. Equal ones share an id in a context. */
  identity: string;
  guid: string;
}

export type ProposalLink = Pick<Proposal, 'id' | 'state' | 'pull' | 'approvers'>;

/** A version with the proposal that added it. */
export interface Contract extends Version {
  proposal: ProposalLink | null;
}

export interface HistoryEntry extends VersionSummary {
  proposal: ProposalLink | null;
  /** The open proposal that would delete it. */
  deletion: ProposalLink | null;
}

export interface Change extends VersionKey {
  action: Action;
  /** 0, or the subject's place among those whose names differ only in letter case. */
  caseCollisionIndex: number;
  schemaType: SchemaType;
  findings: Finding[];
  /** Set on a deliberate break. */
  breakingReason: string | null;
  /** The breaks that `breakingReason` covers: those found at submission, and no others. */
  waivers: string[];
  /** Set on a follower, whose text is unchanged: the imports that have moved on. */
  follows?: VersionKey[];
  /** The subjects that stay published, though this version has taken their types over. */
  leavesBehind?: string[];
}

/** Who did something. `id` is null where nobody signed in. */
export interface Actor {
  id: string | null;
  name: string;
  /** The GitHub login or `org/team` behind an API key. */
  owner?: string;
  /** Called as a change is audited. It throws if the actor is over the limit, undoing the change. */
  spendWrite?: () => void;
}

export interface PullRequest {
  number: number;
  url: string | null;
  branch: string;
}

export interface Proposal {
  id: number;
  /** Tells this proposal from one with the same id in another registry, or before a restore. */
  uuid: string;
  state: ProposalState;
  kind: 'add' | 'batch' | 'delete' | 'delete-subject';
  title: string;
  description: string | null;
  proposer: Actor;
  /** Of the request that made it, for logs. */
  requestId: string | null;
  changes: Change[];
  pull: PullRequest | null;
  approvers: string[];
  /** Who merged, rejected or withdrew it. */
  decidedBy: string | null;
  /** The commit that landed. */
  commit: string | null;
  /** Why it failed. */
  findings: Finding[];
  /** Why the review host last refused it, until an attempt succeeds. */
  lastError: string | null;
  createdAt: Date;
  decidedAt: Date | null;
}

export type EventType = 'contract-created' | 'contract-deleted' | 'contract-reviewed';

/** One for each changed version. A change without review gives `contract-reviewed` alone. */
export interface ContractEvent extends VersionKey {
  eventId: string;
  type: EventType;
  occurredAt: string;
  proposalId: number | null;
  schemaType: SchemaType;
  schema?: string;
  /** These three are on `contract-reviewed`. */
  action?: Action;
  state?: VersionState;
  id?: number | null;
}

export interface AuditEntry {
  actor: Actor;
  /** Such as `proposal.open`, `policy.set` or `key.revoke`. */
  action: string;
  subject?: string;
  proposalId?: number;
  before?: object | null;
  after?: object | null;
}

/** How far the work on a batch of files has come. */
export interface Progress {
  step: 'compile' | 'check';
  done: number;
  total: number;
}
