import { Lines } from '../text/lines.js';
import type { ImportStatement } from '../types.js';
import { readBase64 } from './base64-descriptor.js';
import { takeString } from './syntax/strings.js';
import { Cursor, isString, offsetsOfWord } from './syntax/tokens.js';
import { dependenciesOf } from './wire.js';

const MODIFIERS = ['public', 'weak', 'option'];
/** This runs on the caller's thread. protoc reports the imports past the bound as missing. */
const MAX_IMPORTS = 10_000;

/** Every import of a text or a base64 descriptor, built-in ones too. */
export function importStatementsOf(text: string): ImportStatement[] {
  const names = readBase64(text, dependenciesOf);
  if (names) return names.slice(0, MAX_IMPORTS).map((name) => ({ name }));
  const offsets = offsetsOfWord('import', text, MAX_IMPORTS);
  if (offsets.length === 0) return [];
  const lines = new Lines(text);
  return offsets.flatMap((offset, index) => {
    const cursor = new Cursor(text.slice(offset + 'import'.length, offsets[index + 1]));
    if (MODIFIERS.includes(cursor.next)) cursor.take();
    const isClosed = cursor.next.length > 1 && cursor.next.endsWith(cursor.next.charAt(0));
    if (!isString(cursor.next) || !isClosed) return [];
    return [{ name: takeString(cursor).toString(), ...lines.positionAt(offset) }];
  });
}
