import { parseOption, parseOptionList } from './parse-options.js';
import { quote, takeString } from './strings.js';
import { Cursor, isString } from './tokens.js';
import type { Block, Field, Ranges, Statement } from './tree.js';

type Parent = Block['kind'] | 'file' | 'rpc';

const TYPES = ['message', 'enum', 'extend', 'export', 'local'];
/** The words that start a statement. Elsewhere each of them is an ordinary name. */
const KEYWORDS: Record<Parent, string[]> = {
  file: ['syntax', 'edition', 'package', 'import', 'option', 'service', ...TYPES],
  message: ['option', 'oneof', 'reserved', 'extensions', ...TYPES],
  enum: ['option', 'reserved'],
  oneof: ['option'],
  service: ['option', 'rpc'],
  rpc: ['option'],
  extend: [],
};
const LABELS = ['optional', 'required', 'repeated'];

/** Reads what protoc has accepted. It is no judge: other text may pass, or may throw. */
export function parse(text: string): Statement[] {
  return parseBody(new Cursor(text), 'file');
}

function parseBody(cursor: Cursor, parent: Parent): Statement[] {
  if (parent !== 'file') cursor.expect('{');
  const body: Statement[] = [];
  while (cursor.next && !cursor.accept('}')) {
    if (cursor.accept(';')) continue;
    const { start } = cursor;
    const statement = parseStatement(cursor, parent);
    if (!('body' in statement)) cursor.expect(';');
    statement.span = { start, end: cursor.end };
    body.push(statement);
  }
  return body;
}

function parseStatement(cursor: Cursor, parent: Parent): Statement {
  const word = cursor.take();
  if (KEYWORDS[parent].includes(word)) return parseKeyword(cursor, word);
  if (parent !== 'enum') return parseField(cursor, word);
  return {
    kind: 'value',
    name: word,
    number: parseNumber(cursor),
    options: parseOptionList(cursor),
  };
}

function parseKeyword(cursor: Cursor, kind: string): Statement {
  switch (kind) {
    case 'syntax':
    case 'edition':
      cursor.expect('=');
      return { kind, value: quote(takeString(cursor)) };
    case 'package':
      return { kind, value: cursor.until(';') };
    case 'import': {
      const modifier = isString(cursor.next) ? undefined : cursor.take();
      return { kind, modifier, value: quote(takeString(cursor)) };
    }
    case 'option':
      return { kind, ...parseOption(cursor) };
    case 'reserved':
    case 'extensions':
      return parseRanges(cursor, kind);
    case 'rpc':
      return parseRpc(cursor);
    case 'export':
    case 'local':
      if (cursor.next !== 'message' && cursor.next !== 'enum') return parseField(cursor, kind);
      return { ...parseBlock(cursor, cursor.take() as Block['kind']), visibility: kind };
    default:
      return parseBlock(cursor, kind as Block['kind']);
  }
}

function parseBlock(cursor: Cursor, kind: Block['kind']): Block {
  return { kind, name: cursor.until('{'), body: parseBody(cursor, kind) };
}

function parseField(cursor: Cursor, first: string): Field {
  const label = LABELS.includes(first) ? first : undefined;
  const type = parseType(cursor, label ? cursor.take() : first);
  const name = cursor.take();
  const number = parseNumber(cursor);
  const field: Field = {
    kind: 'field',
    label,
    type,
    name,
    number,
    options: parseOptionList(cursor),
  };
  if (cursor.next === '{') field.body = parseBody(cursor, 'message');
  return field;
}

function parseType(cursor: Cursor, first: string): string {
  if (cursor.next === '<') return first + cursor.until('>').replace(',', ', ') + cursor.take();
  let type = first === '.' ? first + cursor.take() : first;
  while (cursor.accept('.')) type += `.${cursor.take()}`;
  return type;
}

function parseNumber(cursor: Cursor): number {
  cursor.expect('=');
  return parseInteger(cursor);
}

function parseInteger(cursor: Cursor): number {
  const sign = cursor.accept('-') ? -1 : 1;
  return sign * Number(cursor.take().replace(/^0(?=\d)/, '0o'));
}

function parseRanges(cursor: Cursor, kind: Ranges['kind']): Ranges {
  const bound = (): string => {
    if (isString(cursor.next)) return quote(takeString(cursor));
    return /^[\d-]/.test(cursor.next) ? String(parseInteger(cursor)) : cursor.take();
  };
  const items: string[] = [];
  do items.push(bound() + (cursor.accept('to') ? ` to ${bound()}` : ''));
  while (cursor.accept(','));
  return { kind, items, options: parseOptionList(cursor) };
}

function parseRpc(cursor: Cursor): Statement {
  const argument = (): string => {
    cursor.expect('(');
    const type = (cursor.accept('stream') ? 'stream ' : '') + cursor.until(')');
    cursor.expect(')');
    return type;
  };
  const name = cursor.take();
  const request = argument();
  cursor.expect('returns');
  const response = argument();
  const body = cursor.accept(';') ? [] : parseBody(cursor, 'rpc');
  return { kind: 'rpc', name, request, response, body };
}
