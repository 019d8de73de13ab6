import { isUtf8 } from 'node:buffer';
import { type Cursor, isString } from './tokens.js';

const LETTERS = 'abfnrtv\\\'"';
const CHARACTERS = '\x07\b\f\n\r\t\v\\\'"';
const ESCAPE_OR_TEXT =
  /\\([0-7]{1,3})|\\[xX]([\da-fA-F]{1,2})|((?:\\u[\da-fA-F]{4})+)|\\U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|\\([^])|[^\\]+/g;

/** The bytes that the inside of a string literal stands for. */
export function unescape(escaped: string): Buffer {
  if (!escaped.includes('\\')) return Buffer.from(escaped);
  const parts = Array.from(escaped.matchAll(ESCAPE_OR_TEXT), (match) => {
    const [text, octal, hex, units, codePoint, letter] = match;
    if (octal) return Buffer.of(parseInt(octal, 8));
    if (hex) return Buffer.of(parseInt(hex, 16));
    if (units) return Buffer.from(JSON.parse(`"${units}"`) as string);
    if (codePoint) return Buffer.from(String.fromCodePoint(parseInt(codePoint, 16)));
    return Buffer.from(letter ? (CHARACTERS[LETTERS.indexOf(letter)] ?? letter) : text);
  });
  return Buffer.concat(parts);
}

/** Takes adjacent string literals, which make one value. */
export function takeString(cursor: Cursor): Buffer {
  const parts: Buffer[] = [];
  while (isString(cursor.next)) parts.push(unescape(cursor.take().slice(1, -1)));
  return Buffer.concat(parts);
}

export function quote(value: Buffer | string): string {
  const isText = typeof value === 'string' || isUtf8(value);
  const escaped = isText
    ? value.toString().replace(/[^ -~\u0080-\uFFFF]|[\\'"]/g, escape)
    : value.toString('latin1').replace(/[^ -~]|[\\'"]/g, escape);
  return `"${escaped}"`;
}

function escape(character: string): string {
  const letter = LETTERS[CHARACTERS.indexOf(character)];
  return `\\${letter ?? character.charCodeAt(0).toString(8).padStart(3, '0')}`;
}
