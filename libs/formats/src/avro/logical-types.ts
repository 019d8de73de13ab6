import { fitsInteger } from '../json/numbers.js';
import { type Json, textOf } from '../json/value.js';
import type { ConcreteType, Union } from './model.js';

export type Annotated = Exclude<ConcreteType, Union>;

/** What each logical type may annotate. A number is the size of a fixed. */
const CARRIERS = new Map<string, (string | number)[]>([
  ['big-decimal', ['bytes']],
  ['uuid', ['string', 16]],
  ['duration', [12]],
  ['date', ['int']],
  ['time-millis', ['int']],
  ['time-micros', ['long']],
  ['timestamp-millis', ['long']],
  ['timestamp-micros', ['long']],
  ['timestamp-nanos', ['long']],
  ['local-timestamp-millis', ['long']],
  ['local-timestamp-micros', ['long']],
  ['local-timestamp-nanos', ['long']],
]);

export interface LogicalType {
  name: string;
  /** Both are 0 but for a decimal. */
  precision: number;
  scale: number;
}

/** Undefined also for one that is unknown or invalid, which readers ignore. */
export function logicalTypeOf(type: Annotated): LogicalType | undefined {
  const keys = logicalKeysOf(type);
  if (keys.length === 0) return undefined;
  const properties = new Map(type.properties);
  const numberAt = (key: string): number =>
    keys.includes(key) ? integerOf(properties.get(key)) : 0;
  return {
    name: logicalNameOf(type) ?? '',
    precision: numberAt('precision'),
    scale: numberAt('scale'),
  };
}

/** As it is written, valid or not. */
export function logicalNameOf({ properties }: Annotated): string | undefined {
  return textOf(properties.find(([key]) => key === 'logicalType')?.[1]);
}

/** The properties that make up a valid logical type. Confluent's normal form puts them first. */
export function logicalKeysOf(type: Annotated): string[] {
  const properties = new Map(type.properties);
  const name = logicalNameOf(type) ?? '';
  if (name === 'decimal') return decimalKeysOf(type, properties);
  const carrier = type.kind === 'fixed' ? type.size : type.kind;
  return CARRIERS.get(name)?.includes(carrier) ? ['logicalType'] : [];
}

function decimalKeysOf(type: Annotated, properties: Map<string, Json>): string[] {
  const precision = integerOf(properties.get('precision'));
  const scale = properties.has('scale') ? integerOf(properties.get('scale')) : 0;
  const valid =
    precision > 0 && precision <= digitsHeldBy(type) && scale >= 0 && scale <= precision;
  if (!valid) return [];
  return scale === 0 ? ['logicalType', 'precision'] : ['logicalType', 'precision', 'scale'];
}

function digitsHeldBy(type: Annotated): number {
  if (type.kind === 'fixed') return Math.floor(Math.log10(2) * (8 * type.size - 1));
  return type.kind === 'bytes' ? Infinity : 0;
}

function integerOf(json: Json | undefined): number {
  return json?.kind === 'number' && fitsInteger(json.text, 32) ? Number(json.text) : NaN;
}
