import { hash, randomBytes } from 'node:crypto';
import type { AuditEntry, Grant } from '#libs/registry';

export interface ApiKey {
  id: string;
  name: string;
  /** The GitHub `login` or `org/team` behind it. */
  owner: string | null;
  grants: Grant[];
  digest: string;
  /** Of the secret before the last rotation, which works until `formerExpiresAt`. */
  formerDigest: string | null;
  formerExpiresAt: Date | null;
  createdBy: string;
  createdAt: Date;
  expiresAt: Date | null;
  revokedAt: Date | null;
}

/** A key as it is to be stored, and the audit entry for the same transaction. */
export interface KeyChange {
  key: ApiKey;
  entry: AuditEntry;
}

export interface KeyStore {
  /** Oldest first. */
  all(): Promise<ApiKey[]>;
  /** Calls `decide` with the key under its lock. Without an entry, nothing is stored. */
  change(
    id: string,
    decide: (stored: ApiKey | undefined) => KeyChange | { key: ApiKey },
  ): Promise<ApiKey>;
  /** Calls `listener` when keys may have changed on any replica. Gives the way to stop. */
  watch(listener: () => void): () => void;
}

export const KEY_PREFIX = 'crk_';

export function newSecret(): string {
  return KEY_PREFIX + randomBytes(32).toString('hex');
}

/** 256 random bits cannot be guessed, so they need neither a salt nor a slow hash. */
export function digestOf(secret: string): string {
  return hash('sha256', secret);
}
