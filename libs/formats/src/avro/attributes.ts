import { beyondLimit, expectKind, invalid, quote } from '../json/errors.js';
import { fitsInteger } from '../json/numbers.js';
import { type Json, type JsonObject, textOf } from '../json/value.js';
import { isPrimitiveName, type Name, nameOf, type Properties } from './model.js';

/** Apache Avro takes the letters and digits of any script, though its specification says ASCII. */
export const NAME = /^[\p{L}_][\p{L}\p{Nd}_]*$/u;
const ORDERS = ['ascending', 'descending', 'ignore'];
/** A namespace is repeated in the full name of everything inside it. */
const MAX_FULL_NAME_LENGTH = 1000;

export const TYPE_KEYS = [
  'type',
  'name',
  'namespace',
  'doc',
  'aliases',
  'fields',
  'symbols',
  'items',
  'values',
  'size',
];
export const FIELD_KEYS = ['name', 'type', 'doc', 'default', 'order', 'aliases'];

export function required(json: JsonObject, key: string, holder: string): Json {
  const value = json.members.get(key);
  if (!value) throw invalid(json, `the ${holder} has no "${key}"`, `Add "${key}".`);
  return value;
}

export function propertiesOf(json: JsonObject, reserved: string[]): Properties {
  return [...json.members].filter(([key]) => !reserved.includes(key));
}

export function simpleNameOf(json: Json, name = expectKind(json, 'string').value): string {
  if (NAME.test(name)) return name;
  throw invalid(
    json,
    `${quote(name)} is not a valid name`,
    'Start with a letter or "_", and go on with letters, digits or "_".',
  );
}

/** Like Confluent, this takes any namespace. */
export function typeNameOf(json: JsonObject, kind: string, surrounding: string): Name {
  const written = expectKind(required(json, 'name', kind), 'string');
  const name = nameOf(written.value, textOf(json.members.get('namespace')) ?? surrounding);
  simpleNameOf(written, name.name);
  if (isPrimitiveName(name.fullName)) {
    throw invalid(written, `"${name.name}" is a primitive type`, `Give the ${kind} another name.`);
  }
  if (name.fullName.length > MAX_FULL_NAME_LENGTH) {
    const problem = `the full name is longer than ${MAX_FULL_NAME_LENGTH} characters`;
    throw beyondLimit(written, problem, 'Shorten the name or its namespace.');
  }
  return name;
}

export function aliasesOf(json: JsonObject): string[] {
  const aliases = json.members.get('aliases');
  const items = aliases ? expectKind(aliases, 'array').items : [];
  return [...new Set(items.map((alias) => expectKind(alias, 'string').value))];
}

export function orderOf(field: JsonObject): string {
  const written = field.members.get('order');
  if (!written) return 'ascending';
  const order = expectKind(written, 'string').value.toLowerCase();
  if (ORDERS.includes(order)) return order;
  throw invalid(written, `${quote(order)} is not an order`, `Use one of ${ORDERS.join(', ')}.`);
}

export function sizeOf(fixed: JsonObject): number {
  const size = expectKind(required(fixed, 'size', 'fixed'), 'number');
  if (fitsInteger(size.text, 32) && Number(size.text) >= 0) return Number(size.text);
  throw invalid(size, 'the size is not a count of bytes', 'Use a whole number from 0.');
}

export function symbolsOf(json: JsonObject): Map<string, Json> {
  const symbols = new Map<string, Json>();
  for (const item of expectKind(required(json, 'symbols', 'enum'), 'array').items) {
    const symbol = simpleNameOf(item);
    if (symbols.has(symbol)) {
      throw invalid(item, `the symbol ${quote(symbol)} is listed twice`, 'Remove one.');
    }
    symbols.set(symbol, item);
  }
  return symbols;
}

export function defaultSymbolOf(json: JsonObject, symbols: Map<string, Json>): string | undefined {
  const written = textOf(json.members.get('default'));
  return written !== undefined && symbols.has(written) ? written : undefined;
}
