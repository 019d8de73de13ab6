import type { Finding } from '#libs/formats';

/** Every refusal's stable code, and its kind, which each API maps to its own status. */
const KINDS = {
  'invalid-request': 'malformed',
  'invalid-subject': 'malformed',
  'invalid-version': 'malformed',
  unauthenticated: 'unauthenticated',
  forbidden: 'forbidden',
  'version-disabled': 'forbidden',
  'not-found': 'missing',
  'subject-not-found': 'missing',
  'version-not-found': 'missing',
  'version-not-published': 'missing',
  'proposal-not-found': 'missing',
  conflict: 'conflict',
  incompatible: 'conflict',
  'still-imported': 'conflict',
  'import-unavailable': 'conflict',
  'wrong-state': 'conflict',
  'review-elsewhere': 'conflict',
  'read-only': 'conflict',
  'restore-conflict': 'conflict',
  'text-needed': 'conflict',
  'too-large': 'too-large',
  'invalid-schema': 'invalid',
  'policy-violation': 'invalid',
  'archive-damaged': 'invalid',
  'archive-too-new': 'invalid',
  'rate-limited': 'throttled',
  'too-many-proposals': 'throttled',
  busy: 'unavailable',
  'database-unavailable': 'unavailable',
  'restore-needed': 'unavailable',
} as const;

export type RefusalCode = keyof typeof KINDS;
export type RefusalKind = (typeof KINDS)[RefusalCode];

export interface RefusalDetails {
  findings?: Finding[];
  retryAfterSeconds?: number;
  /** Further members of the problem document. */
  facts?: Record<string, unknown>;
}

/** A request that is turned down and has changed nothing. The message names cause and fix. */
export class Refusal extends Error {
  constructor(
    readonly code: RefusalCode,
    message: string,
    readonly details: RefusalDetails = {},
  ) {
    super(message);
  }

  get kind(): RefusalKind {
    return KINDS[this.code];
  }
}
