import { TLSSocket } from 'node:tls';
import type { FastifyRequest } from 'fastify';
import type { Credentials } from '#libs/auth';

const MAX_ADDRESS_LENGTH = 64;

/** The header that holds a request's credentials, as `Authorization` would have it. */
export function authorizationOf({ headers }: FastifyRequest): string | undefined {
  const key = headers['x-api-key'];
  return key ? `Bearer ${String(key)}` : headers.authorization || undefined;
}

/** In Basic, a key is the password under any user name, or the user name with no password. */
export function parseAuthorization(header: string): Credentials {
  const [, scheme = '', value = ''] = /^(\w+) +(.*)$/.exec(header) ?? [];
  if (scheme.toLowerCase() === 'bearer') return { secret: value };
  if (scheme.toLowerCase() !== 'basic') return {};
  const [user = '', ...rest] = Buffer.from(value, 'base64').toString().split(':');
  const secret = rest.join(':');
  return secret === '' ? { secret: user } : { user, secret };
}

export function certificateOf({ socket }: FastifyRequest): Credentials | undefined {
  if (!(socket instanceof TLSSocket)) return undefined;
  const fields = socket.getPeerCertificate();
  return fields?.raw ? { certificate: { fields, isTrusted: socket.authorized } } : undefined;
}

/** Each proxy adds its peer to X-Forwarded-For. What stands before those, the client wrote. */
export function addressOf({ headers, socket }: FastifyRequest, proxyHops: number): string {
  const chain = proxyHops > 0 ? String(headers['x-forwarded-for'] ?? '').split(',') : [];
  const address = chain.at(-proxyHops)?.trim() || (socket.remoteAddress ?? '');
  return address.slice(0, MAX_ADDRESS_LENGTH).replace(/^([\d.]+|\[.*\]):\d+$/, '$1');
}
