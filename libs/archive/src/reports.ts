import type { ProposalState, VersionKey } from '#libs/registry';

export interface Restored {
  revision: number;
  subjects: number;
  versions: number;
  proposals: number;
  /** Whether a reader has yet to compare the registry with the repository. Writes wait for it. */
  recovering: boolean;
  /** Why writes are still refused, if they are. */
  fence: string | null;
  /** The archive's review host, where it is not this server's. No proposal moves until it is. */
  otherReviewHost: string | null;
}

export interface Discrepancy extends VersionKey {
  /** `unverifiable` means that the repository lacks the commit that published it. */
  kind: 'differs' | 'unverifiable';
  file: string;
  commit: string;
}

export interface SettledPull {
  proposalId: number;
  title: string;
  url: string | null;
  state: ProposalState;
}

/** What a reader found in the repository after a loss. */
export interface RecoveryReport {
  /** How many reviewed versions were compared with the repository's history. */
  checked: number;
  discrepancies: Discrepancy[];
  /** The pull requests that were merged since the archive, or that it does not know. */
  pulls: SettledPull[];
  /** Pull requests that the archive does not know, and whose change must be submitted again. */
  unrecovered: { branch: string; url: string | null; reason: string }[];
}

export interface Recovery {
  state: 'none' | 'running' | 'done';
  /** Why the last attempt stopped. The reader tries again by itself. */
  error: string | null;
  report: RecoveryReport | null;
}
