import type { PeerCertificate } from 'node:tls';
import type { RoleMap } from '#libs/config';
import { Refusal, type Grant } from '#libs/registry';

/** What a request shows: a secret from a header, or else its connection's certificate. */
export interface Credentials {
  secret?: string;
  /** Only HTTP Basic has one. */
  user?: string;
  certificate?: { fields: PeerCertificate; isTrusted: boolean };
}

export interface Identity {
  /** Owns proposals. Each authenticator has a prefix of its own. */
  id: string;
  name: string;
  /** Who this is on GitHub: a `login` or an `org/team`. */
  owner?: string;
  grants: readonly Grant[];
  /** The names that a role map would match. */
  groups?: readonly string[];
  /** Access policies do not apply to it, so that none can lock everyone out. */
  isExempt?: boolean;
  /** Why it may lack a role that it should have. */
  advice?: string;
  /** While true, the same credentials need no second look. It runs on every request. */
  isCurrent(): boolean;
}

export interface Authenticator {
  /** Whether someone could find a secret by trying, as with a password. */
  readonly isGuessable: boolean;
  recognizes(credentials: Credentials): boolean;
  /** Throws a `Refusal`. */
  verify(credentials: Credentials): Identity | Promise<Identity>;
}

const MAX_NAME_LENGTH = 200;

export function unauthenticated(message: string): Refusal {
  return new Refusal('unauthenticated', message);
}

export function providerUnavailable(provider: string): Refusal {
  return new Refusal('busy', `${provider} cannot check credentials now. Try again shortly.`, {
    retryAfterSeconds: 5,
  });
}

export function grantsOf(roles: RoleMap, names: readonly string[]): Grant[] {
  return [...new Set(['*', ...names])].flatMap((name) => roles.get(name) ?? []);
}

/** A provider's name for someone, as one line that can be stored and shown. */
export function displayName(name: string): string {
  return [...name.replace(/[\p{Cc}\p{Cf}\p{Cs}]/gu, ' ')].slice(0, MAX_NAME_LENGTH).join('');
}
