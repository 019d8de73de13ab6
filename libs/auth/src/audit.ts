import type { Reach } from '#libs/registry';

export interface AuditRecord {
  id: number;
  at: Date;
  actor: string;
  /** Tells actors of one name apart. Null where nobody signed in. */
  actorId: string | null;
  action: string;
  subject: string | null;
  proposalId: number | null;
  before: object | null;
  after: object | null;
}

export interface AuditQuery {
  /** Entries without a subject are within `everything` alone. */
  reach: Reach;
  subject?: string;
  /** A name or an id. */
  actor?: string;
  action?: string;
  proposalId?: number;
  since?: Date;
  until?: Date;
  newestFirst: boolean;
  after?: number;
  limit?: number;
}
