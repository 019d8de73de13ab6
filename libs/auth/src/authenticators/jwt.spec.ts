import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import { Environment, readAccessSettings, type JwtSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import { AUDIENCE, newSigningKey, startIssuer } from '../../../../test/support/access/issuer.js';
import type { Issuer } from '../../../../test/support/access/issuer.js';
import { JwtAuthenticator } from './jwt.js';

const otherKey = newSigningKey();
let issuer: Issuer;

function verifier(own: Record<string, string> = {}) {
  const environment = new Environment({
    CONTRACTS_JWT_ISSUER: issuer.url,
    CONTRACTS_JWT_AUDIENCE: AUDIENCE,
    CONTRACTS_JWT_ROLES: '{"*": "reader", "registry:write": "writer"}',
    ...own,
  });
  const { jwt } = readAccessSettings(environment, '127.0.0.1', 'RESTAPI_HOST');
  const authenticator = new JwtAuthenticator(jwt as JwtSettings, silentLogger);
  return async (token: Promise<string>) => authenticator.verify({ secret: await token });
}

const pass = (seconds: number) =>
  jest.spyOn(Date, 'now').mockReturnValue(Date.now() + seconds * 1e3);
const refusal = (code: string) => expect.objectContaining({ code });

beforeEach(async () => void (issuer = await startIssuer()));
afterEach(() => {
  jest.restoreAllMocks();
  issuer.close();
});

describe('tokens', () => {
  it('are checked by a static key without a request, and last no longer than they say', async () => {
    const pem = String(issuer.keys[0].publicKey.export({ type: 'spki', format: 'pem' }));
    const verify = verifier({ CONTRACTS_JWT_PUBLIC_KEY: pem, CONTRACTS_JWT_ROLES_CLAIM: 'scope' });
    const claims = { scope: 'openid registry:write', exp: Date.now() / 1000 + 30 };
    const identity = await verify(issuer.sign(claims));
    expect(identity).toMatchObject({
      name: 'u-17',
      grants: [{ role: 'reader' }, { role: 'writer' }],
    });
    await expect(verify(issuer.sign({}, otherKey))).rejects.toEqual(refusal('unauthenticated'));
    expect(issuer.requests).toEqual([]);
    expect(identity.isCurrent()).toBe(true);
    pass(30);
    expect(identity.isCurrent()).toBe(false);
  });

  it.each([
    ['groups', 'Dog Owners', ['reader']],
    ['groups', ['Dog Owners'], ['reader']],
    ['roles', 'Printer Owners', []],
    ['groups', 'Owners', ['admin']],
    ['scope', 'openid Owners', ['admin']],
    ['scp', 'openid Owners', ['admin']],
    ['scp', ['Printer Owners'], []],
  ])('with the %s %j have the roles %j', async (claim, value, roles) => {
    const verify = verifier({
      CONTRACTS_JWT_ROLES_CLAIM: claim,
      CONTRACTS_JWT_ROLES: '{"Owners": "admin", "Dog Owners": "reader"}',
    });
    const { grants } = await verify(issuer.sign({ [claim]: value }));
    expect(grants.map(({ role }) => role)).toEqual(roles);
  });

  it('without "aud" are for their "client_id", which never outweighs an "aud"', async () => {
    const verify = (claims) => verifier()(issuer.sign({ aud: undefined, ...claims }));
    await expect(verify({ client_id: AUDIENCE })).resolves.toMatchObject({ id: 'jwt:u-17' });
    await expect(verify({ aud: ['mail', AUDIENCE] })).resolves.toMatchObject({ id: 'jwt:u-17' });
    await expect(verify({ client_id: 'mail' })).rejects.toThrow('"client_id" is not the audience');
    await expect(verify({ aud: 'mail', client_id: AUDIENCE })).rejects.toThrow(
      '"aud" claim is wrong',
    );
    await expect(verify({})).rejects.toThrow('"aud" claim is missing');
  });

  it.each([{ _claim_names: { groups: 'src1' } }, { hasgroups: true }])(
    'whose groups are left out, by %j, keep the role of everyone and say why they have no other',
    async (claims) => {
      const identity = await verifier({ CONTRACTS_JWT_ROLES_CLAIM: 'groups' })(issuer.sign(claims));
      expect(identity).toMatchObject({
        grants: [{ role: 'reader' }],
        advice: expect.stringContaining('overage'),
      });
      expect((await verifier()(issuer.sign(claims))).advice).toBeUndefined();
    },
  );

  it("follow a rotation of the issuer's keys, with one fetch however many name a new key", async () => {
    const verify = verifier({ CONTRACTS_JWT_JWKS_URL: `${issuer.url}/keys` });
    const [retired] = issuer.keys;
    await verify(issuer.sign());
    issuer.keys = [otherKey];
    pass(6);
    await Promise.all([verify(issuer.sign()), verify(issuer.sign())]);
    for (let count = 0; count < 5; count += 1)
      await expect(verify(issuer.sign({}, retired))).rejects.toEqual(refusal('unauthenticated'));
    expect(issuer.requests).toEqual(['/keys', '/keys']);
  });

  it('stop within minutes once their key is withdrawn, but outlast an outage', async () => {
    const verify = verifier();
    const token = issuer.sign();
    await verify(token);
    Object.assign(issuer, { isDown: true, keys: [otherKey] });
    pass(301);
    await expect(verify(token)).resolves.toMatchObject({ id: 'jwt:u-17' });
    issuer.isDown = false;
    pass(6);
    await expect(verify(token)).rejects.toEqual(refusal('unauthenticated'));
  });

  it.each([{ isDown: true }, { name: 'https://another.example' }])(
    'get 503 from an issuer with %j, which is not asked again at once',
    async (fault) => {
      const verify = verifier();
      Object.assign(issuer, fault);
      pass(0);
      for (let count = 0; count < 5; count += 1)
        await expect(verify(issuer.sign())).rejects.toEqual(refusal('busy'));
      expect(issuer.requests).toHaveLength(1);
    },
  );
});
