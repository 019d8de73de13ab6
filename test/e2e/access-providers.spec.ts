import { afterAll, beforeAll, expect, it } from '@jest/globals';
import type { RequestOptions } from 'node:https';
import { SignJWT, UnsecuredJWT } from 'jose';
import { basic, bearer, rawRequest } from '../support/access/callers.js';
import { clientCertificate, type KeyPair } from '../support/access/client-certificate.js';
import { BASE, SLAPD, startDirectory, type Directory } from '../support/access/directory.js';
import { AUDIENCE, newSigningKey, startIssuer, type Issuer } from '../support/access/issuer.js';
import { selfSignedCertificate } from '../support/certificate.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';
import { command, describeNeeding } from '../support/requirements.js';
import { waitFor } from '../support/wait.js';

const PAYMENTS = [{ role: 'writer', subjects: 'payments.*' }];

let authority: KeyPair;
let issuer: Issuer;
let product: Product;

async function start(env: Record<string, string>) {
  const tls = { CONTRACTS_TLS_CERT: authority.cert, CONTRACTS_TLS_KEY: authority.key };
  product = await startProduct('serve', { ...(await createTestDatabase()).env, ...tls, ...env });
}

async function send(path: string, options: RequestOptions = {}, body?: string) {
  const answer = await rawRequest(product.url + path, { ca: authority.cert, ...options }, body);
  return { ...answer, body: JSON.parse(answer.text) };
}

const session = (headers: Record<string, string>) => send('/session', { headers });

const submit = (subject: string, options: RequestOptions) =>
  send(`/contracts/${subject}/versions`, { method: 'POST', ...options }, proto(['string id = 1']));

describeNeeding(command('openssl'), 'tokens and client certificates', () => {
  beforeAll(async () => {
    [authority, issuer] = [selfSignedCertificate(), await startIssuer()];
    await start({
      CONTRACTS_JWT_ISSUER: issuer.url,
      CONTRACTS_JWT_AUDIENCE: AUDIENCE,
      CONTRACTS_JWT_ALGORITHMS: 'RS256',
      CONTRACTS_JWT_ROLES_CLAIM: 'realm_access.roles',
      CONTRACTS_JWT_ROLES: '{"payments": "writer@payments.*"}',
      CONTRACTS_TLS_CA: authority.cert,
      CONTRACTS_TLS_ROLES: '{"OU=payments": "writer@payments.*", "URI:spiffe://app": "reader"}',
    });
  });
  afterAll(async () => {
    await product.stop();
    issuer.close();
  });

  it('finds the keys by discovery, and gives a token the roles of its claims', async () => {
    const claims = {
      preferred_username: 'al\0ice',
      realm_access: { roles: ['admin', 'payments'] },
    };
    const headers = bearer(await issuer.sign(claims));
    expect((await session(headers)).body).toMatchObject({ name: 'al ice', grants: PAYMENTS });
    expect((await submit('payments.card', { headers })).status).toBe(201);
    expect((await submit('orders', { headers })).status).toBe(403);
    const unmapped = bearer(await issuer.sign());
    expect((await send('/contracts/subjects', { headers: unmapped })).status).toBe(403);
  });

  const keyedByPublicKey = () => {
    const [{ kid, publicKey }] = issuer.keys;
    const pem = Buffer.from(publicKey.export({ type: 'spki', format: 'pem' }));
    return new SignJWT(issuer.claims()).setProtectedHeader({ alg: 'HS256', kid }).sign(pem);
  };
  const forged = () => issuer.sign({}, { ...newSigningKey(), kid: issuer.keys[0].kid });

  it.each<[string, () => string | Promise<string>, string]>([
    ['that has expired', () => issuer.sign({ exp: Date.now() / 1000 - 60 }), 'has expired'],
    ['that never expires', () => issuer.sign({ exp: undefined }), '"exp" claim is missing'],
    ['for later', () => issuer.sign({ nbf: Date.now() / 1000 + 600 }), '"nbf" claim is wrong'],
    ['for another audience', () => issuer.sign({ aud: 'mail' }), '"aud" claim is wrong'],
    ['of another issuer', () => issuer.sign({ iss: 'other' }), '"iss" claim is wrong'],
    ['about nobody', () => issuer.sign({ sub: undefined }), '"sub" claim is missing'],
    ['without a signature', () => new UnsecuredJWT(issuer.claims()).encode(), 'algorithm'],
    ['with the public key as its secret', keyedByPublicKey, 'algorithm'],
    ['of an unlisted algorithm', () => issuer.sign({}, undefined, 'PS256'), 'algorithm'],
    ['signed by another key', forged, 'no key of the issuer'],
    ['that is no JSON', () => 'eyA.B.C', 'no key of the issuer'],
  ])('refuses a token %s', async (_, token, why) => {
    const { status, body } = await session(bearer(await token()));
    expect([status, body.detail]).toEqual([401, expect.stringContaining(why)]);
  });

  it('gives a certificate the roles of its names', async () => {
    const billing = clientCertificate(authority, '/OU=payments/CN=billing');
    const { body, headers } = await send('/session', billing);
    expect(body).toMatchObject({ name: 'billing', grants: PAYMENTS });
    expect(headers['strict-transport-security']).toMatch(/^max-age=\d+$/);
    expect((await submit('payments.refund', billing)).status).toBe(201);
    expect((await submit('orders', billing)).status).toBe(403);

    const workload = clientCertificate(authority, '/O=mesh', 'URI:spiffe://app');
    expect((await send('/session', workload)).body).toMatchObject({
      name: 'URI:spiffe://app',
      grants: [{ role: 'reader' }],
    });
  });

  it('refuses a certificate of another authority, and needs none for health', async () => {
    const stranger = clientCertificate(selfSignedCertificate(), '/OU=payments/CN=billing');
    expect((await send('/contracts/subjects', stranger)).status).toBe(401);
    expect((await send('/contracts/subjects')).status).toBe(401);
    expect((await send('/health/ready')).status).toBe(200);
  });

  it("does not let another origin write with a browser's certificate", async () => {
    const browser = clientCertificate(authority, '/OU=payments/CN=billing');
    const from = (origin: string) => submit('payments.fee', { ...browser, headers: { origin } });
    expect((await from('https://elsewhere.example')).status).toBe(403);
    expect((await from(product.url)).status).toBe(201);
  });
});

describeNeeding([SLAPD, command('openssl')], 'an LDAP directory', () => {
  let directory: Directory;
  let settings: Record<string, string>;

  beforeAll(async () => {
    authority = selfSignedCertificate();
    directory = await startDirectory(authority);
    settings = {
      CONTRACTS_LDAP_URL: directory.url,
      CONTRACTS_LDAP_TLS_CA: authority.cert,
      CONTRACTS_LDAP_BIND_DN: `uid=search,${BASE}`,
      CONTRACTS_LDAP_BIND_PASSWORD: 'search:password',
      CONTRACTS_LDAP_USER_BASE: BASE,
      CONTRACTS_LDAP_ROLES: '{"cn=payments, dc=example, dc=com": "writer@payments.*"}',
    };
    await start({ ...settings, CONTRACTS_LDAP_GROUP_BASE: BASE });
  });
  afterAll(() => Promise.all([product.stop(), directory.stop()]));

  it('binds once for many requests, and gives a user the roles of their groups', async () => {
    const headers = basic('Alice', 'alice:password');
    const answers = await Promise.all(Array.from({ length: 10 }, () => session(headers)));
    for (const { body } of answers) expect(body).toMatchObject({ name: 'alice', grants: PAYMENTS });
    expect((await submit('payments.card', { headers })).status).toBe(201);
    expect((await submit('payments.fee', { headers: basic('bob', 'bob:password') })).status).toBe(
      403,
    );
    await waitFor(() => directory.bindsAs('bob'), "slapd's log");
    expect(directory.bindsAs('alice')).toBe(1);
  });

  it.each([
    ['alice', 'wrong'],
    ['alice', ''],
    ['nobody', 'alice:password'],
    ['al*', 'alice:password'],
    ['alice)(uid=alice', 'alice:password'],
    ['alice\0', 'alice:password'],
  ])('refuses the user %j with the password %j', async (user, password) => {
    expect((await session(basic(user, password))).status).toBe(401);
  });

  it('takes a huge name for a wrong one, and not for an outage', async () => {
    expect((await session(basic('a'.repeat(9000), 'password'))).status).toBe(401);
  });

  it('reads memberOf over ldaps, and says 503 once the directory is down', async () => {
    await product.stop();
    await start({ ...settings, CONTRACTS_LDAP_URL: directory.secureUrl });
    expect((await session(basic('alice', 'alice:password'))).body.grants).toEqual(PAYMENTS);
    await directory.stop();
    const { status, headers } = await session(basic('bob', 'bob:password'));
    expect([status, headers['retry-after']]).toEqual([503, '5']);
    await waitFor(() => product.output().includes('LDAP directory could not be asked'), 'the log');
    expect(product.output()).not.toContain(':password');
  });
});
