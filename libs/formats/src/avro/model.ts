import { observeAt, quote, SchemaError } from '../json/errors.js';
import type { Json } from '../json/value.js';
import type { Observation } from '../types.js';

export const PRIMITIVES = [
  'null',
  'boolean',
  'int',
  'long',
  'float',
  'double',
  'bytes',
  'string',
] as const;

export type AvroType = ConcreteType | Reference;
export type ConcreteType = Primitive | Collection | Union | NamedType;
export type NamedType = RecordType | EnumType | FixedType;

/** The members of a type or field to which Avro gives no meaning, `logicalType` among them. */
export type Properties = [string, Json][];

interface Written {
  source: Json;
  /** The field whose type this is or is part of, such as `shop.Order.id`. Empty at the top. */
  owner: string;
}

export interface Primitive extends Written {
  kind: (typeof PRIMITIVES)[number];
  properties: Properties;
}

export interface Collection extends Written {
  kind: 'array' | 'map';
  element: AvroType;
  properties: Properties;
}

export interface Union extends Written {
  kind: 'union';
  branches: AvroType[];
}

/** A use of a named type, which may be defined later in the text. */
export interface Reference extends Written {
  kind: 'reference';
  fullName: string;
  definitions: ReadonlyMap<string, NamedType>;
}

export interface Name {
  /** Empty for none. */
  namespace: string;
  name: string;
  fullName: string;
}

export interface Named extends Written, Name {
  doc: string | undefined;
  aliases: Name[];
  properties: Properties;
}

export interface RecordType extends Named {
  kind: 'record';
  isError: boolean;
  fields: Map<string, Field>;
}

export interface EnumType extends Named {
  kind: 'enum';
  symbols: Map<string, Json>;
  default: string | undefined;
}

export interface FixedType extends Named {
  kind: 'fixed';
  size: number;
}

export interface Field {
  source: Json;
  name: string;
  type: AvroType;
  doc: string | undefined;
  default: Json | undefined;
  order: string;
  aliases: string[];
  properties: Properties;
}

/** One file. */
export interface AvroDocument {
  root: AvroType;
  /** The types that it defines itself, in the order of the text. */
  defined: NamedType[];
  references: Reference[];
}

export function isPrimitiveName(name: string): name is Primitive['kind'] {
  return (PRIMITIVES as readonly string[]).includes(name);
}

export function isNamed(type: AvroType): type is NamedType {
  return type.kind === 'record' || type.kind === 'enum' || type.kind === 'fixed';
}

/** A name with a dot is a full name; any other takes the surrounding namespace. */
export function nameOf(written: string, surrounding: string): Name {
  const dot = written.lastIndexOf('.');
  const namespace = dot < 0 ? surrounding : written.slice(0, dot);
  const name = written.slice(dot + 1);
  return { namespace, name, fullName: namespace ? `${namespace}.${name}` : name };
}

export function resolve(type: AvroType): ConcreteType {
  if (type.kind !== 'reference') return type;
  const definition = type.definitions.get(type.fullName);
  if (!definition) throw new SchemaError([undefinedType(type)]);
  return definition;
}

export function undefinedType({ source, fullName }: Reference): Observation {
  return observeAt(
    'INVALID_SCHEMA',
    source,
    `the type ${quote(fullName)} is not defined`,
    `Define it, add a reference to the contract that does, or use one of ${PRIMITIVES.join(', ')}.`,
  );
}

/** The type as a person would write it: `array<string>`, `null | shop.Money`, `int (date)`. */
export function describeType(type: AvroType): string {
  if ('fullName' in type) return type.fullName;
  if ('branches' in type) return type.branches.map(describeType).join(' | ') || '[]';
  if ('element' in type) return `${type.kind}<${describeType(type.element)}>`;
  const logical = type.properties.find(([key]) => key === 'logicalType')?.[1];
  return logical?.kind === 'string' ? `${type.kind} (${logical.value})` : type.kind;
}
