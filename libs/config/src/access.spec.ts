import { describe, expect, it } from '@jest/globals';
import { Environment } from './environment.js';
import { readSettings, type ServerRole } from './settings.js';

type Variables = Record<string, string>;

const GITHUB = { GITHUB_OWNER: 'acme', GITHUB_REPO: 'contracts', GITHUB_TOKEN: 'token' };
const JWT = {
  CONTRACTS_JWT_ISSUER: 'https://issuer.example',
  CONTRACTS_JWT_AUDIENCE: 'registry',
  CONTRACTS_JWT_ROLES: '{}',
};
const LDAP = {
  CONTRACTS_LDAP_URL: 'ldap://directory.example',
  CONTRACTS_LDAP_USER_BASE: 'dc=example',
  CONTRACTS_LDAP_ROLES: '{}',
};

const read = (variables: Variables, role: ServerRole = 'serve') =>
  readSettings(new Environment({ ...GITHUB, ...variables }), role).access;

describe('access settings', () => {
  it.each(['0.0.0.0', '::', '192.0.2.1', 'registry', '127.0.0.1.example'])(
    'refuse to listen on %s without authentication',
    (host) => {
      expect(() => read({ RESTAPI_HOST: host })).toThrow(/^RESTAPI_HOST .*CONTRACTS_AUTH=none/);
      expect(() => read({ READER_HOST: host }, 'reader')).toThrow(/^READER_HOST /);
    },
  );

  it.each<[Variables, boolean]>([
    [{ CONTRACTS_AUTH: 'none' }, false],
    [{ CONTRACTS_AUTH: 'required' }, true],
    [{ CONTRACTS_ADMIN_TOKEN: 'token' }, true],
    [{ CONTRACTS_ADMIN_TOKEN: 'token', CONTRACTS_AUTH: 'none' }, true],
    [JWT, true],
    [LDAP, true],
  ])('allow any address and Host with %j', (variables, authentication) => {
    const access = read({ ...variables, RESTAPI_HOST: '0.0.0.0' });
    expect(access).toMatchObject({ authentication, allowedHosts: 'any' });
  });

  it('read the grants of a role map', () => {
    const CONTRACTS_JWT_ROLES = '{"team": ["reader", "writer@a.*", "admin@:.b:", "reader@:.c:d*"]}';
    expect(read({ ...JWT, CONTRACTS_JWT_ROLES }).jwt?.roles.get('team')).toEqual([
      { role: 'reader' },
      { role: 'writer', subjects: 'a.*' },
      { role: 'admin', context: '.b' },
      { role: 'reader', context: '.c', subjects: 'd*' },
    ]);
  });

  it.each<[string, string, Variables?]>([
    ['CONTRACTS_AUTH', 'off'],
    ['CONTRACTS_ALLOWED_HOSTS', 'https://registry.example'],
    ['CONTRACTS_WRITES_PER_MINUTE', '-1'],
    ['CONTRACTS_JWT_ISSUER', '', JWT],
    ['CONTRACTS_JWT_ISSUER', 'no address', JWT],
    ['CONTRACTS_JWT_AUDIENCE', '', JWT],
    ['CONTRACTS_JWT_ALGORITHMS', 'none', JWT],
    ['CONTRACTS_JWT_PUBLIC_KEY', '-----BEGIN PUBLIC KEY-----', JWT],
    ['CONTRACTS_JWT_ROLES', '', JWT],
    ['CONTRACTS_JWT_ROLES', '{"team": "owner"}', JWT],
    ['CONTRACTS_JWT_ROLES', '{"team": "admin@"}', JWT],
    ['CONTRACTS_JWT_ROLES', '{"team": "admin@:.__GLOBAL:"}', JWT],
    ['CONTRACTS_LDAP_URL', 'https://directory.example', LDAP],
    ['CONTRACTS_LDAP_USER_FILTER', '(uid=alice)', LDAP],
    ['CONTRACTS_LDAP_BIND_PASSWORD', '', { ...LDAP, CONTRACTS_LDAP_BIND_DN: 'cn=search' }],
    ['CONTRACTS_TLS_CERT', '', { CONTRACTS_TLS_ROLES: '{}' }],
    ['CONTRACTS_TLS_KEY', '-----BEGIN KEY-----', { CONTRACTS_TLS_CERT: '-----BEGIN CERT-----' }],
  ])('refuse %s=%j by name', (name, value, others = {}) => {
    expect(() => read({ ...others, [name]: value })).toThrow(new RegExp(`^${name} `));
  });
});
