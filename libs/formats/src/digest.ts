import { createHash } from 'node:crypto';
import type { Import, Schema } from './types.js';

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export function digestOf(
  { schemaType, path, text }: Pick<Schema, 'schemaType' | 'path' | 'text'>,
  imports: readonly Import<Pick<Schema, 'digest'>>[],
): string {
  const imported = imports.map(({ name, target }) => [name, target.digest]);
  return createHash('sha256')
    .update(JSON.stringify([schemaType, path, imported]))
    .update(text)
    .digest('hex');
}
