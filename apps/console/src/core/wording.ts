import type { SchemaType } from '#libs/client';

export const FORMATS: Record<SchemaType, { name: string; extension: string }> = {
  PROTOBUF: { name: 'Protobuf', extension: '.proto' },
  AVRO: { name: 'Avro', extension: '.avsc' },
  JSON: { name: 'JSON Schema', extension: '.json' },
};

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** One word of a POSIX shell, whatever it holds. */
export function shellWord(text: string): string {
  return /^[\w./:%@=+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
