import { spellByValue } from './numbers.js';
import type { Json } from './value.js';

export interface PrintStyle {
  sortKeys: boolean;
  spell(number: string): string;
}

/** A key and its printed value. One without a value is left out. */
export type PrintedMember = [key: string, printed: string | undefined];

/** Prints equal values alike, however they were written. */
export const BY_VALUE: PrintStyle = { sortKeys: true, spell: spellByValue };

export function printJson(json: Json, style: PrintStyle): string {
  switch (json.kind) {
    case 'object': {
      const members = style.sortKeys ? sortedByKey([...json.members]) : [...json.members];
      return printObject(members.map(([key, value]) => [key, printJson(value, style)]));
    }
    case 'array':
      return printArray(json.items.map((item) => printJson(item, style)));
    case 'string':
      return printString(json.value);
    case 'number':
      return style.spell(json.text);
    case 'boolean':
      return String(json.value);
    case 'null':
      return 'null';
  }
}

export function printObject(members: PrintedMember[]): string {
  const present = members.filter(([, printed]) => printed !== undefined);
  return `{${joined(present.map(([key, printed]) => `${printString(key)}:${printed}`))}}`;
}

export function printArray(items: string[]): string {
  return `[${joined(items)}]`;
}

/** Unlike `join`, this does not copy the text of inner levels again at every outer one. */
function joined(parts: string[]): string {
  return parts.length === 0 ? '' : parts.reduce((text, part) => `${text},${part}`);
}

/** As Jackson does it, with capital hexadecimal digits. */
export function printString(text: string): string {
  const printed = JSON.stringify(text);
  if (!printed.includes('\\u')) return printed;
  return printed.replace(/\\(?:u(.{4})|.)/g, (escape, hex?: string) =>
    hex ? `\\u${hex.toUpperCase()}` : escape,
  );
}

/** By UTF-16 code unit, as Java sorts strings. */
export function sortedByKey<Value>(entries: [string, Value][]): [string, Value][] {
  return entries.toSorted(([a], [b]) => Number(a > b) - Number(a < b));
}
