import { quote, takeString } from './strings.js';
import { type Cursor, isString } from './tokens.js';
import type { Option, Value } from './tree.js';

export function parseOption(cursor: Cursor): Option {
  const name = cursor.until('=');
  cursor.expect('=');
  return { name, value: parseValue(cursor) };
}

/** The `[a = 1, b = 2]` that may follow a field. */
export function parseOptionList(cursor: Cursor): Option[] {
  if (!cursor.accept('[')) return [];
  const options: Option[] = [];
  do options.push(parseOption(cursor));
  while (cursor.accept(','));
  cursor.expect(']');
  return options;
}

function parseValue(cursor: Cursor): Value {
  if (isString(cursor.next)) return quote(takeString(cursor));
  if (cursor.accept('{')) return parseMessage(cursor, '}');
  if (cursor.accept('<')) return parseMessage(cursor, '>');
  if (cursor.accept('[')) return parseList(cursor);
  return (cursor.accept('-') ? '-' : '') + cursor.take();
}

function parseList(cursor: Cursor): Value[] {
  const values: Value[] = [];
  while (cursor.next && !cursor.accept(']')) {
    values.push(parseValue(cursor));
    cursor.accept(',');
  }
  return values;
}

/** A key that is given again makes a list. */
function parseMessage(cursor: Cursor, closing: string): Map<string, Value> {
  const entries = new Map<string, Value>();
  while (cursor.next && !cursor.accept(closing)) {
    const key = cursor.next === '[' ? cursor.until(']') + cursor.take() : cursor.take();
    cursor.accept(':');
    const value = parseValue(cursor);
    const earlier = entries.get(key);
    entries.set(key, earlier === undefined ? value : append(earlier, value));
    if (!cursor.accept(',')) cursor.accept(';');
  }
  return entries;
}

function append(earlier: Value, later: Value): Value[] {
  const list = Array.isArray(earlier) ? earlier : [earlier];
  for (const value of [later].flat()) list.push(value);
  return list;
}
