import type { ChangeKind, Finding } from '#libs/formats';
import type { Actor, Change, Proposal, VersionKey, VersionState } from './types.js';

/** All that a reviewer is shown about a proposal, as things stand now. */
export interface ProposalDetails {
  proposal: Proposal;
  /** From the policies of its subjects: user names, or `org/team`. */
  reviewers: string[];
  changes: ChangeDetails[];
}

export interface ChangeDetails extends Change {
  path: string;
  text: string;
  semver: string;
  disabled: boolean;
  /** The latest published version below an added one. */
  base: { version: number; semver: string; text: string } | null;
  /** Null for a first version and a deletion. */
  change: ChangeKind | null;
  additions: string[];
  /** Unified, from `base` to an added text, or from a deleted text to nothing. */
  diff: string;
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
