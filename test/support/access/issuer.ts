import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SignJWT, type JWTPayload } from 'jose';

export const AUDIENCE = 'contracts-registry';

export type Issuer = Awaited<ReturnType<typeof startIssuer>>;

export function newSigningKey() {
  return { kid: randomUUID(), ...generateKeyPairSync('rsa', { modulusLength: 2048 }) };
}

/** An OpenID Connect issuer on loopback. Its members may be changed while it runs. */
export async function startIssuer() {
  const server = createServer(({ url: path = '' }, answer) => {
    issuer.requests.push(path);
    const keys = issuer.keys.map(({ kid, publicKey }) => ({
      ...publicKey.export({ format: 'jwk' }),
      kid,
    }));
    const documents: Record<string, object> = {
      '/.well-known/openid-configuration': { issuer: issuer.name, jwks_uri: `${url}/keys` },
      '/keys': { keys },
    };
    answer.writeHead(issuer.isDown ? 503 : 200).end(JSON.stringify(documents[path]));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const issuer = {
    url,
    /** What discovery calls it. */
    name: url,
    keys: [newSigningKey()],
    isDown: false,
    requests: [] as string[],
    claims(own: JWTPayload = {}): JWTPayload {
      const exp = Math.floor(Date.now() / 1000) + 3600;
      return { iss: url, aud: AUDIENCE, sub: 'u-17', exp, ...own };
    },
    sign(claims: JWTPayload = {}, key?: ReturnType<typeof newSigningKey>, alg = 'RS256') {
      const { kid, privateKey } = key ?? issuer.keys[0];
      const token: SignJWT = new SignJWT(issuer.claims(claims));
      return token.setProtectedHeader({ alg, kid }).sign(privateKey);
    },
    close: () => server.close().closeAllConnections(),
  };
  return issuer;
}
