import { hash } from 'node:crypto';
import type { FastifyReply } from 'fastify';

/** An answer's bytes and headers, made once and sent many times. */
export interface Representation {
  body: Buffer;
  headers: { etag: string } & Record<string, string>;
}

export function represent(
  contentType: string,
  content: string | Uint8Array,
  headers: Record<string, string> = {},
): Representation {
  const bytes = Buffer.from(content);
  // A small buffer is a slice of a shared one, all of which the cache would keep.
  const body = Buffer.alloc(bytes.length, bytes);
  const etag = `"${hash('sha256', body, 'base64url').slice(0, 27)}"`;
  return {
    body,
    headers: { ...headers, 'content-type': contentType, etag, 'cache-control': 'no-cache' },
  };
}

/** Remembers each object's representation for as long as the read cache keeps the object. */
export function memoized<Key extends object>(
  make: (key: Key) => Representation,
): (key: Key) => Representation {
  const made = new WeakMap<Key, Representation>();
  return (key) => {
    let representation = made.get(key);
    if (representation === undefined) made.set(key, (representation = make(key)));
    return representation;
  };
}

/** RFC 9745. */
export function deprecationHeader(since: Date): Record<string, string> {
  return { deprecation: `@${Math.floor(since.getTime() / 1000)}` };
}

export function send(reply: FastifyReply, { body, headers }: Representation): void {
  const known = reply.request.headers['if-none-match'];
  reply.headers(headers);
  if (known === '*' || known?.includes(headers.etag)) void reply.status(304).send();
  else void reply.send(body);
}
