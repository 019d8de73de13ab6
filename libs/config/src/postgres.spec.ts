import { describe, expect, it } from '@jest/globals';
import { Environment, SettingError } from './environment.js';
import { readPostgresSettings } from './postgres.js';
import { readSettings } from './settings.js';

const read = (variables) => readPostgresSettings(new Environment(variables));
const url = (rest: string) => ({ DATABASE_URL: `postgres://${rest}` });

describe("libpq's parameters", () => {
  it.each([
    [
      url('u:p@a:1,[::1]:2,c/db'),
      {
        host: 'a',
        port: 1,
        otherHosts: [
          { host: '::1', port: 2 },
          { host: 'c', port: 5432 },
        ],
      },
    ],
    [
      { ...url('a,b/db'), PGPORT: '7' },
      { port: 7, otherHosts: [{ host: 'b', port: 7 }] },
    ],
    [url('/db?host=a,b&port=1,2'), { host: 'a', otherHosts: [{ host: 'b', port: 2 }] }],
    [url('u:p:@q@%2Frun%2Fpg/a%2Fb'), { password: 'p:@q', host: '/run/pg', database: 'a/b' }],
    [
      url('a?options=-c%20search_path%3Dx&application_name=n&connect_timeout=2'),
      { options: '-c search_path=x', applicationName: 'n', connectTimeoutMs: 2000, notes: [] },
    ],
    [
      { ...url('a'), POSTGRES_USER: 'ours', PGUSER: 'theirs', PGPASSWORD: 'p', PGDATABASE: 'd' },
      { user: 'ours', password: 'p', database: 'd' },
    ],
    [{ PGSSLMODE: 'verify-full' }, { tls: { rejectUnauthorized: true }, optionalTls: undefined }],
    [url('a?ssl=true'), { tls: { rejectUnauthorized: true } }],
    [url('a?sslrootcert=system'), { tls: { rejectUnauthorized: true } }],
    [{ PGREQUIRESSL: '1' }, { tls: {}, optionalTls: undefined }],
    [
      url('a?sslmode=prefer&channel_binding=require'),
      { optionalTls: undefined, authMethods: ['scram-sha-256-plus'] },
    ],
    [url('a?require_auth=!none,!password,!scram-sha-256'), { authMethods: ['md5'] }],
    [
      { ...url('a?sslmode=disable&pgbouncer=true'), PGSSLMODE: 'require' },
      {
        notes: [
          'The parameter pgbouncer of DATABASE_URL has no effect.',
          'DATABASE_URL overrides PGSSLMODE.',
        ],
      },
    ],
  ])('reads %j', (variables, expected) => {
    expect(read(variables)).toMatchObject(expected);
  });

  it.each([
    [url('a?gssencmode=require'), /^DATABASE_URL has a gssencmode that must be/],
    [url('a?hostaddr=192.0.2.1'), /^DATABASE_URL has a hostaddr that cannot be honoured/],
    [url('a?sslcertmode=require'), /sslcertmode/],
    [url('a?sslmode=disable&channel_binding=require'), /turns TLS off/],
    [url('a?sslmode=require&sslrootcert=system'), /must be verify-full/],
    [url('a?sslrootcert=/no/such/file'), /sslrootcert that must be PEM/],
    [url('a?require_auth=gss'), /require_auth that must allow/],
    [url('a?require_auth=md5,!none'), /require_auth that must allow/],
    [url('a?target_session_attrs=standby'), /target_session_attrs/],
    [url('a,b,c/db?port=1,2'), /for each host/],
    [url('user:pass/word@a/db'), /percent-encoded/],
    [{ PGSERVICE: 'prod' }, /^PGSERVICE cannot be honoured/],
    [{ PGREQUIREPEER: 'postgres' }, /^PGREQUIREPEER /],
    [{ PGSSLCRLDIR: '/crls' }, /^PGSSLCRLDIR /],
    [{ PGSSLMODE: 'verify' }, /^PGSSLMODE must be one of/],
    [{ PGPASSFILE: '/no/such/file' }, /^PGPASSFILE /],
  ])('refuses %j', (variables, message) => {
    expect(() => read(variables)).toThrow(SettingError);
    expect(() => read(variables)).toThrow(message);
  });

  it('leave the embedded server alone', () => {
    const shell = new Environment({ PGHOST: 'elsewhere', PGSERVICE: 'prod' });
    expect(readSettings(shell, 'serve').postgres).toBe('embedded');
  });
});
