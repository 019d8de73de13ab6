import type { SchemaType } from '#libs/formats';
import type { Metadata, Reference, RuleSet, VersionKey } from '#libs/registry';

/** A schema as Confluent's API carries it. Its references hold the other registry's numbers. */
export interface TargetSchema {
  schema: string;
  schemaType?: SchemaType;
  references?: Reference[] | null;
  metadata?: Metadata | null;
  ruleSet?: RuleSet | null;
}

/** Where the other registry keeps a schema. */
export interface TargetPlace {
  id: number;
  version: number;
}

/** What the other registry has of a version. `maybe`: it was sent, and no answer came. */
export type Held = 'nothing' | 'maybe' | 'live' | 'deleted';

/** One of our versions that has had an id, and what has become of it in the other registry. */
export interface MirroredVersion extends VersionKey {
  id: number;
  /** `erased`: deleted permanently here. */
  state: 'published' | 'deleted' | 'erased';
  held: Held;
  targetId: number | null;
  targetVersion: number | null;
  /** Since when the two registries differ on it. Null while they agree. */
  dueSince: Date | null;
  /** Why the last attempt failed. */
  error: string | null;
  /** Whether that was a refusal, and no passing fault. */
  refused: boolean;
  failures: number;
  retryAt: Date | null;
}

/** A version in the other registry that no merge here approved. */
export interface UnapprovedVersion extends VersionKey {
  content: TargetSchema;
}

export interface PendingCheck extends VersionKey {
  proposalId: number;
  /** Names the text and the state of the other registry that were checked. */
  stamp: string;
}

export interface MirrorStore {
  /** Notes what has been published or deleted since, and gives all that is due, oldest first. */
  due(withDeleted: boolean): Promise<MirroredVersion[]>;
  ofSubjects(subjects: readonly string[]): Promise<MirroredVersion[]>;
  live(): Promise<MirroredVersion[]>;
  save(version: MirroredVersion): Promise<void>;
  /** Pending versions whose last check, if they had one, is out of date. */
  uncheckedPending(): Promise<PendingCheck[]>;
  /** True if the refusal differs from the last check's. */
  saveCheck(check: PendingCheck, refusal: string | null): Promise<boolean>;
  unapproved(subjects?: readonly string[]): Promise<UnapprovedVersion[]>;
  replaceUnapproved(versions: readonly UnapprovedVersion[]): Promise<void>;
  /** Null says that the other registry answers. */
  noteError(error: string | null): Promise<void>;
}
