import fs from 'node:fs/promises';
import { NotFoundException } from '@nestjs/common';
import { represent, type Representation } from '../http/representation.js';

const BUILT = new URL('../../../console/', import.meta.url);
const ASSET_NAME = /^[\w-]{1,100}\.(\w+)$/;
const MEDIA_TYPES = new Map([
  ['js', 'text/javascript; charset=utf-8'],
  ['css', 'text/css; charset=utf-8'],
  ['svg', 'image/svg+xml'],
]);

/** Trusted Types with no policy make the browser refuse to turn any string into markup. */
const CONTENT_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

export async function readPage(basePath: string): Promise<Representation> {
  const built = await fs.readFile(new URL('index.html', BUILT), 'utf8');
  const page = built.replaceAll('"/ui/', `"${basePath}/ui/`);
  return represent('text/html; charset=utf-8', page, { 'content-security-policy': CONTENT_POLICY });
}

export async function readAsset(name: string, gzipped: boolean): Promise<Representation> {
  const type = MEDIA_TYPES.get(ASSET_NAME.exec(name)?.[1] ?? '');
  const content = type && (await readIfPresent(`assets/${name}${gzipped ? '.gz' : ''}`));
  if (!content) throw new NotFoundException('The console has no such file. Reload the page.');
  const { body, headers } = represent(type, content, {
    'content-security-policy': CONTENT_POLICY,
    vary: 'accept-encoding',
    ...(gzipped && { 'content-encoding': 'gzip' }),
  });
  // A name holds a hash of the content, so it never comes to mean anything else.
  return { body, headers: { ...headers, 'cache-control': 'public, max-age=31536000, immutable' } };
}

async function readIfPresent(file: string): Promise<Buffer | undefined> {
  try {
    return await fs.readFile(new URL(file, BUILT));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
