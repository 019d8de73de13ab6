import { type Environment, SettingError } from './environment.js';
import {
  type HttpsSettings,
  type JwtSettings,
  type LdapSettings,
  readHttpsSettings,
  readJwtSettings,
  readLdapSettings,
} from './identity-providers.js';

export { normalizeGrant, type RoleMap } from './grants.js';
export type { HttpsSettings, JwtSettings, LdapSettings };

/** Each is for one caller or address, and 0 turns it off. */
export interface AccessLimits {
  writesPerMinute: number;
  failedSignInsPerMinute: number;
  openProposals: number;
}

export interface AccessSettings {
  /** Whether callers need credentials. Without it, everyone is an admin and has no limits. */
  authentication: boolean;
  adminToken: string | undefined;
  anonymousRead: boolean;
  /** A file, or a folder of `.cedar` files. */
  cedarPolicies: string | undefined;
  jwt: JwtSettings | undefined;
  ldap: LdapSettings | undefined;
  https: HttpsSettings | undefined;
  /** The names, besides loopback's, that a request's Host may have. */
  allowedHosts: string[] | 'any';
  /** How many proxies in front add to X-Forwarded-For. */
  proxyHops: number;
  limits: AccessLimits;
}

const MAX_LIMIT = 1_000_000_000;

/** `host` is where this process will listen, as the setting named `hostSetting` has it. */
export function readAccessSettings(
  environment: Environment,
  host: string,
  hostSetting: string,
): AccessSettings {
  const mode = environment.choice('CONTRACTS_AUTH', ['none', 'required']);
  const adminToken = environment.text('CONTRACTS_ADMIN_TOKEN');
  const jwt = readJwtSettings(environment);
  const ldap = readLdapSettings(environment);
  const https = readHttpsSettings(environment);
  const authentication = mode === 'required' || Boolean(adminToken ?? jwt ?? ldap ?? https?.roles);
  const isPrivate = !authentication && mode !== 'none';
  if (isPrivate && !isLoopback(host)) {
    throw new SettingError(
      hostSetting,
      'is not a loopback address, and no authentication is set. Set CONTRACTS_ADMIN_TOKEN, or set CONTRACTS_AUTH=none to make everyone who can connect an admin.',
    );
  }
  return {
    authentication,
    adminToken,
    anonymousRead: environment.boolean('CONTRACTS_ANONYMOUS_READ') ?? false,
    cedarPolicies: environment.text('CONTRACTS_CEDAR_POLICIES'),
    jwt,
    ldap,
    https,
    allowedHosts: readHostNames(environment, 'CONTRACTS_ALLOWED_HOSTS') ?? (isPrivate ? [] : 'any'),
    proxyHops: environment.integer('CONTRACTS_PROXY_HOPS', 0, 10) ?? 0,
    limits: readLimits(environment),
  };
}

export function isLoopback(host: string): boolean {
  return /^(([\w-]+\.)*localhost\.?|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

function readHostNames(environment: Environment, name: string): string[] | undefined {
  const hosts = environment.list(name)?.map((host) => host.toLowerCase());
  if (hosts?.every((host) => /^([\w.-]+|\[[\da-f:]+\])$/.test(host)) ?? true) return hosts;
  throw new SettingError(name, 'must list host names with no scheme or port.');
}

function readLimits(environment: Environment): AccessLimits {
  const read = (name: string): number | undefined => environment.integer(name, 0, MAX_LIMIT);
  return {
    writesPerMinute: read('CONTRACTS_WRITES_PER_MINUTE') ?? 1000,
    failedSignInsPerMinute: read('CONTRACTS_FAILED_SIGN_INS_PER_MINUTE') ?? 100,
    openProposals: read('CONTRACTS_MAX_OPEN_PROPOSALS') ?? 1000,
  };
}
