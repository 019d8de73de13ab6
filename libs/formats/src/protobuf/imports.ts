import { Lines } from '../text/lines.js';
import type { ImportStatement } from '../types.js';
import { base64Descriptor } from './base64-descriptor.js';
import { takeString } from './syntax/strings.js';
import { Cursor, isString } from './syntax/tokens.js';

const MODIFIERS = ['public', 'weak', 'option'];

/** Every import of a text or a base64 descriptor, built-in ones too. */
export function importStatementsOf(text: string): ImportStatement[] {
  const descriptor = base64Descriptor(text);
  if (descriptor) {
    return [...descriptor.dependency, ...descriptor.optionDependency].map((name) => ({ name }));
  }
  const last = text.lastIndexOf('import');
  if (last < 0) return [];
  const lines = new Lines(text);
  const cursor = new Cursor(text);
  const statements: ImportStatement[] = [];
  for (let depth = 0; cursor.next && cursor.start <= last;) {
    const { start } = cursor;
    const token = cursor.take();
    depth += Number(token === '{') - Number(token === '}');
    if (token !== 'import' || depth > 0) continue;
    if (MODIFIERS.includes(cursor.next)) cursor.take();
    const isClosed = cursor.next.length > 1 && cursor.next.endsWith(cursor.next.charAt(0));
    if (!isString(cursor.next) || !isClosed) continue;
    statements.push({ name: takeString(cursor).toString(), ...lines.positionAt(start) });
  }
  return statements;
}
