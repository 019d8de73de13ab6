import { createPublicKey, type KeyObject } from 'node:crypto';
import { type Environment, SettingError } from './environment.js';
import { readRoleMap, type RoleMap } from './grants.js';
import { isKeyPair, readPem, readTlsFiles, type TlsSettings } from './tls.js';

export interface JwtSettings {
  issuer: string;
  audience: string[];
  /** With neither this nor `jwksUrl`, the keys are found by OpenID Connect discovery. */
  publicKey: KeyObject | undefined;
  jwksUrl: string | undefined;
  algorithms: string[];
  nameClaim: string;
  rolesClaim: string;
  roles: RoleMap;
}

export interface LdapSettings {
  url: string;
  startTls: boolean;
  tls: TlsSettings;
  /** Who searches. Without one, searches are anonymous. */
  account: { dn: string; password: string } | undefined;
  userBase: string;
  userFilter: string;
  /** Without one, a user's groups are those in `memberOf`. */
  groupBase: string | undefined;
  groupFilter: string;
  roles: RoleMap;
}

export interface HttpsSettings {
  files: TlsSettings;
  /** Set where client certificates are asked for. */
  roles: RoleMap | undefined;
}

// Only signatures by a private key: with HS256, whoever knows the public key could sign.
const ALGORITHMS = ['RS', 'PS', 'ES']
  .flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`))
  .concat('EdDSA', 'Ed25519');

export function readJwtSettings(environment: Environment): JwtSettings | undefined {
  if (!namesAny(environment, 'JWT', ['ISSUER', 'AUDIENCE', 'JWKS_URL', 'PUBLIC_KEY', 'ROLES'])) {
    return undefined;
  }
  const issuer = required(environment, 'CONTRACTS_JWT_ISSUER', 'the "iss" of the tokens');
  required(environment, 'CONTRACTS_JWT_AUDIENCE', 'the "aud" of the tokens for this registry');
  const publicKey = readPublicKey(environment, 'CONTRACTS_JWT_PUBLIC_KEY');
  const jwksUrl = environment.text('CONTRACTS_JWT_JWKS_URL');
  if (publicKey && jwksUrl) {
    throw new SettingError('CONTRACTS_JWT_JWKS_URL', 'cannot be set with a public key. Keep one.');
  }
  if (!publicKey && !isUrl(jwksUrl ?? issuer, /^https?:$/)) {
    const name = jwksUrl ? 'CONTRACTS_JWT_JWKS_URL' : 'CONTRACTS_JWT_ISSUER';
    throw new SettingError(name, 'must be an https:// address, to fetch the signing keys from.');
  }
  return {
    issuer,
    audience: environment.list('CONTRACTS_JWT_AUDIENCE') ?? [],
    publicKey,
    jwksUrl,
    algorithms: environment.choices('CONTRACTS_JWT_ALGORITHMS', ALGORITHMS) ?? ALGORITHMS,
    nameClaim: environment.text('CONTRACTS_JWT_NAME_CLAIM') ?? 'preferred_username',
    rolesClaim: environment.text('CONTRACTS_JWT_ROLES_CLAIM') ?? 'roles',
    roles: readRoleMap(environment, 'CONTRACTS_JWT_ROLES', 'payments-team'),
  };
}

export function readLdapSettings(environment: Environment): LdapSettings | undefined {
  if (!namesAny(environment, 'LDAP', ['URL', 'USER_BASE', 'BIND_DN', 'ROLES'])) return undefined;
  const url = environment.text('CONTRACTS_LDAP_URL') ?? '';
  if (!isUrl(url, /^ldaps?:$/)) {
    throw new SettingError('CONTRACTS_LDAP_URL', 'must be an ldaps:// or ldap:// address.');
  }
  const tls = readTlsFiles(environment, 'CONTRACTS_LDAP_TLS');
  const startTls = environment.boolean('CONTRACTS_LDAP_START_TLS') ?? tls.ca !== undefined;
  return {
    url,
    startTls: startTls && new URL(url).protocol === 'ldap:',
    tls,
    account: readAccount(environment),
    userBase: required(environment, 'CONTRACTS_LDAP_USER_BASE', 'the DN that users are under'),
    userFilter: readFilter(environment, 'CONTRACTS_LDAP_USER_FILTER', '(uid={user})'),
    groupBase: environment.text('CONTRACTS_LDAP_GROUP_BASE'),
    groupFilter: readFilter(environment, 'CONTRACTS_LDAP_GROUP_FILTER', '(member={dn})'),
    roles: readRoleMap(environment, 'CONTRACTS_LDAP_ROLES', 'cn=payments,dc=example,dc=com'),
  };
}

export function readHttpsSettings(environment: Environment): HttpsSettings | undefined {
  if (!namesAny(environment, 'TLS', ['CERT', 'KEY', 'CA', 'ROLES'])) return undefined;
  required(environment, 'CONTRACTS_TLS_CERT', "the server's certificate");
  const files = readTlsFiles(environment, 'CONTRACTS_TLS');
  if (!isKeyPair(files)) {
    throw new SettingError('CONTRACTS_TLS_KEY', "must be the certificate's key, unencrypted.");
  }
  if (!namesAny(environment, 'TLS', ['CA', 'ROLES'])) return { files, roles: undefined };
  required(environment, 'CONTRACTS_TLS_CA', 'the authority that signs client certificates');
  return { files, roles: readRoleMap(environment, 'CONTRACTS_TLS_ROLES', 'CN=payments') };
}

/** A provider that is half set stops the start: ignoring it could leave the registry open. */
function namesAny(environment: Environment, provider: string, names: string[]): boolean {
  return names.some((name) => environment.text(`CONTRACTS_${provider}_${name}`) !== undefined);
}

function required(environment: Environment, name: string, meaning: string): string {
  const text = environment.text(name);
  if (text === undefined) throw new SettingError(name, `must be set too, to ${meaning}.`);
  return text;
}

function isUrl(text: string, protocol: RegExp): boolean {
  return URL.canParse(text) && protocol.test(new URL(text).protocol);
}

function readPublicKey(environment: Environment, name: string): KeyObject | undefined {
  const pem = readPem(environment, name);
  try {
    return pem === undefined ? undefined : createPublicKey(pem);
  } catch {
    throw new SettingError(name, 'must be a public key or a certificate.');
  }
}

function readAccount(environment: Environment): LdapSettings['account'] {
  const dn = environment.text('CONTRACTS_LDAP_BIND_DN');
  if (dn === undefined) return undefined;
  return { dn, password: required(environment, 'CONTRACTS_LDAP_BIND_PASSWORD', 'its password') };
}

function readFilter(environment: Environment, name: string, usual: string): string {
  const filter = environment.text(name) ?? usual;
  if (/^\(.*\{(user|dn)\}.*\)$/.test(filter)) return filter;
  throw new SettingError(name, `must be a filter with a placeholder, such as ${usual}.`);
}
