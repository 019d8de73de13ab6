import type { DriftEntry, Grant } from './types.js';

export interface KeyRequest {
  name: string;
  grants: Grant[];
  /** An ISO 8601 time. */
  expiresAt?: string;
}

export interface AuditEntry {
  id: number;
  at: string;
  actor: string;
  action: string;
  subject: string | null;
  proposalId: number | null;
  before: unknown;
  after: unknown;
}

export interface DriftRepair {
  /** The pull request that mends the repository, where there is one. */
  url: string | null;
  branch: string | null;
  entries: DriftEntry[];
}
