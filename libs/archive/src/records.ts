import type { Change, PolicyRecord, Proposal, Version } from '#libs/registry';

export interface ContextRecord {
  record: 'context';
  name: string;
  lastSchemaId: number;
  /** The context is listed only while it has given an id above this one. */
  deletedAtId: number;
}

export interface PolicyOfScope {
  record: 'policy';
  scope: string;
  policy: PolicyRecord;
}

export interface SubjectRecord {
  record: 'subject';
  name: string;
  namesake: number;
  lastVersion: number;
  /** How many of its versions were deleted permanently, which explains their absence. */
  erased: number;
  /** These three are absent where they are not set, as in all that the first release wrote. */
  module?: string | null;
  retiredVersion?: number | null;
  retiredAt?: string | null;
}

export interface VersionRecord extends Omit<Version, 'createdAt' | 'publishedAt'> {
  record: 'version';
  symbols: string[];
  createdAt: string;
  publishedAt: string | null;
}

export interface ProposalRecord extends Omit<Proposal, 'changes' | 'createdAt' | 'decidedAt'> {
  record: 'proposal';
  changes: Omit<Change, 'caseCollisionIndex'>[];
  createdAt: string;
  decidedAt: string | null;
}

export type ArchiveRecord =
  ContextRecord | PolicyOfScope | SubjectRecord | VersionRecord | ProposalRecord;

export type RecordKind = ArchiveRecord['record'];
export type RecordOf<Kind extends RecordKind> = Extract<ArchiveRecord, { record: Kind }>;

/** Names one record. A proposal has no name, and only it and a version have a number. */
export interface RecordKey {
  kind: RecordKind;
  name: string;
  number: number;
}

export interface RegistryFacts {
  id: string;
  reviewHost: string | null;
  /** Counts the changes ever made, so the later of two copies has the higher one. */
  revision: number;
  /** After a loss, new contexts and new proposals count on from these. */
  idFloor: number;
  proposalFloor: number;
}

export interface ArchiveFile {
  /** From the archive's root, with `/`. */
  path: string;
  text: string;
}

export function keyOf(record: ArchiveRecord): RecordKey {
  const kind = record.record;
  if (kind === 'version') return { kind, name: record.subject, number: record.version };
  if (kind === 'proposal') return { kind, name: '', number: record.id };
  return { kind, name: kind === 'policy' ? record.scope : record.name, number: 0 };
}
