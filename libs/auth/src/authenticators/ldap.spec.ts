import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { Environment, readAccessSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import { BASE, SLAPD, startDirectory } from '../../../../test/support/access/directory.js';
import { selfSignedCertificate } from '../../../../test/support/certificate.js';
import { startProxy } from '../../../../test/support/proxy.js';
import { command, describeNeeding } from '../../../../test/support/requirements.js';
import { inspectDirectory } from '../inspection.js';
import { LdapAuthenticator } from './ldap.js';

describeNeeding([SLAPD, command('openssl')], 'connecting to a directory', () => {
  let authority, directory;

  function settingsFor(url: string, more = {}) {
    const environment = new Environment({
      CONTRACTS_LDAP_URL: url,
      CONTRACTS_LDAP_TLS_CA: authority.cert,
      CONTRACTS_LDAP_BIND_DN: `uid=search,${BASE}`,
      CONTRACTS_LDAP_BIND_PASSWORD: 'search:password',
      CONTRACTS_LDAP_USER_BASE: BASE,
      CONTRACTS_LDAP_ROLES: '{"*": "reader"}',
      ...more,
    });
    return readAccessSettings(environment, '127.0.0.1', 'RESTAPI_HOST').ldap;
  }

  beforeAll(async () => {
    authority = selfSignedCertificate();
    directory = await startDirectory(authority);
  });
  afterAll(() => directory.stop());

  it.each([
    ['secureUrl', 'localhost', true],
    ['url', 'localhost', true],
    ['secureUrl', '127.0.0.1', false],
  ])('by its %s at %s sends SNI: %s', async (listener, host, isSent) => {
    const { protocol, port } = new URL(directory[listener]);
    const proxy = await startProxy(Number(port));
    const settings = settingsFor(`${protocol}//${host}:${proxy.port}`);
    const credentials = { user: 'bob', secret: 'bob:password' };
    const identity = await new LdapAuthenticator(settings, silentLogger).verify(credentials);
    proxy.close();
    // Of all that a client sends, only the handshake can hold the name in the clear.
    expect([identity.name, proxy.links[0].sent.includes(host)]).toEqual(['bob', isSent]);
  });

  it('is tried by doctor', async () => {
    const inspect = (more) => inspectDirectory(settingsFor(directory.secureUrl, more));
    expect(await inspect({})).toContain(`users under ${BASE}`);
    await expect(inspect({ CONTRACTS_LDAP_BIND_PASSWORD: 'no' })).rejects.toThrow(
      /InvalidCredentials/,
    );
    await expect(inspect({ CONTRACTS_LDAP_TLS_CA: '' })).rejects.toThrow(/certificate/);
    await expect(inspect({ CONTRACTS_LDAP_USER_BASE: `ou=no,${BASE}` })).rejects.toThrow(
      /NoSuchObject/,
    );
  });
});
