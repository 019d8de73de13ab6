import type { ChangeKind, Finding } from '#libs/formats';
import type { Actor, Change, Proposal, VersionKey, VersionState } from './types.js';

/** What the policies of a proposal's subjects ask of its review. */
export interface ReviewDemands {
  /** User names, or `org/team`. */
  reviewers: string[];
  independentApproval: boolean;
}

/** All that a reviewer is shown about a proposal, as things stand now. */
export interface ProposalDetails extends ReviewDemands {
  proposal: Proposal;
  changes: ChangeDetails[];
}

/** A change with the version that it adds or removes. */
export interface ProposedFile extends Change {
  path: string;
  text: string;
  /** The latest published version below an added one. */
  base: { version: number; semver: string; text: string } | null;
}

/** What can be said of a change before it is stored. */
export interface ChangeSummary extends ProposedFile {
  semver: string;
  /** Null for a first version, and where nothing is added. */
  change: ChangeKind | null;
  /** Unified, from `base` to an added text, or from a deleted or retired text to nothing. */
  diff: string;
  served: ServedChanges;
}

/** How an added version differs from its `base` in what is served beside its text. */
export interface ServedChanges {
  /** These two are unified diffs, and empty where nothing changes. */
  rules: string;
  metadata: string;
  /** Null where it stays, or is a first version's default. */
  path: { from: string | null; to: string } | null;
  references: ReferenceChange[];
}

export interface ReferenceChange {
  name: string;
  from: VersionKey | null;
  to: VersionKey | null;
  /** False for the import of an import. */
  direct: boolean;
  /** Of `to`. */
  review: 'reviewed' | 'none' | 'this-proposal' | null;
  /** From the text of `from` to that of `to`, unless another review or change shows it. */
  diff: string;
}

export interface ChangeDetails extends ChangeSummary {
  disabled: boolean;
  additions: string[];
  /** What it adds that unpublished versions of the subject proposed first. */
  carried: Carried[];
  /** Published and pending contracts that import the subject. */
  importers: VersionKey[];
}

export interface Carried {
  version: number;
  state: VersionState;
  proposalId: number | null;
  additions: string[];
}

/** What a commit holds for one changed version; null where its file is absent. */
export interface ReviewedFile extends VersionKey {
  content: Uint8Array | null;
}

export interface MergeDetails {
  files: ReviewedFile[];
  commit: string | null;
  mergedBy: Actor;
  approvers: string[];
}

export interface Verdict {
  ok: boolean;
  findings: Finding[];
}
