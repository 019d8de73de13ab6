import protobuf from 'protobufjs/light.js';
import { groupBy, sortedBy } from '../collections.js';
import type { FieldDescriptorProto, Options } from '../descriptor.js';
import { quote } from '../syntax/strings.js';
import { WIRE, type WireField, wireFields } from '../wire.js';
import { type Declared, optionType, type Symbols } from './symbols.js';

export type Owner =
  | 'File'
  | 'Message'
  | 'Field'
  | 'Oneof'
  | 'Enum'
  | 'EnumValue'
  | 'Service'
  | 'Method'
  | 'ExtensionRange';

/** An option, or a field of one. Equal options give equal settings, however they were encoded. */
export interface Setting {
  number: number;
  /** Unset when nothing that the file imports declares the number. */
  field?: FieldDescriptorProto;
  /** The full name, if it is an extension. */
  extension?: string;
  /** Literals or messages. Only a repeated field has several. */
  values: (string | Setting[])[];
}

const MAX_DEPTH = 100;
const ZERO = ['0', 'false', '""'];

export function settingsOf(
  owner: Owner,
  options: Options | undefined,
  symbols: Symbols,
): Setting[] {
  if (!options?.encoded) return [];
  return decodeMessage(`.google.protobuf.${owner}Options`, options.encoded, symbols, 0);
}

function decodeMessage(
  typeName: string,
  bytes: Uint8Array,
  symbols: Symbols,
  depth: number,
): Setting[] {
  if (depth > MAX_DEPTH) throw new RangeError(`An option is nested more than ${MAX_DEPTH} deep.`);
  const type = optionType(typeName) ?? symbols.find(typeName);
  const settings = [...groupBy(wireFields(bytes), ({ number }) => number)].map(
    ([number, parts]): Setting => {
      const own = type?.message?.field.find((each) => each.number === number);
      const extension = own ? undefined : symbols.extension(typeName, number);
      const field = own ?? extension?.field;
      if (!field) return { number, values: parts.map(({ whole }) => whole.toString('hex')) };
      const values = valuesOf(field, parts, symbols, depth);
      return { number, field, extension: extension?.fullName, values };
    },
  );
  return sortedBy(settings, ({ number }) => number).filter((each) => !isUnset(each, type, symbols));
}

/** In proto3 a zero is the same as nothing, and some encoders write it. */
function isUnset(
  { field, values: [value] }: Setting,
  type: Declared | undefined,
  symbols: Symbols,
): boolean {
  if (value === undefined) return true;
  if (type?.file.syntax !== 'proto3' || typeof value !== 'string') return false;
  if (field?.label !== 'LABEL_OPTIONAL' || field.oneofIndex !== undefined) return false;
  const zero = field.typeName ? [symbols.find(field.typeName)?.enum?.value[0]?.name] : ZERO;
  return zero.includes(value);
}

function valuesOf(
  field: FieldDescriptorProto,
  parts: WireField[],
  symbols: Symbols,
  depth: number,
): Setting['values'] {
  const { type, typeName = '' } = field;
  const isRepeated = field.label === 'LABEL_REPEATED';
  const declared = typeName ? (optionType(typeName) ?? symbols.find(typeName)) : undefined;
  if (type !== 'TYPE_MESSAGE' && type !== 'TYPE_GROUP') {
    const literals = parts.flatMap((part) => literalsOf(field, part, declared));
    return isRepeated ? literals : literals.slice(-1);
  }
  // Concatenating the parts of a message merges them.
  const encoded = parts.map(({ value }) => value);
  const messages = (isRepeated ? encoded : [Buffer.concat(encoded)]).map((bytes) =>
    decodeMessage(typeName, bytes, symbols, depth + 1),
  );
  if (!declared?.message?.options?.mapEntry) return messages;
  return sortedBy(messages, ([key]) => (key?.number === 1 ? (key.values[0] as string) : ''));
}

function literalsOf(
  { type }: FieldDescriptorProto,
  part: WireField,
  declared?: Declared,
): string[] {
  if (type === 'TYPE_STRING' || type === 'TYPE_BYTES') return [quote(part.value)];
  const reader = protobuf.Reader.create(part.value);
  const read = (): string => {
    if (type === 'TYPE_FLOAT') return floatLiteral(reader.float());
    if (type === 'TYPE_DOUBLE') return doubleLiteral(reader.double());
    if (type !== 'TYPE_ENUM') return String(reader[type.slice(5).toLowerCase() as 'int32']());
    const number = reader.int32();
    return declared?.enum?.value.find((each) => each.number === number)?.name ?? String(number);
  };
  if (part.wireType !== WIRE.delimited) return [read()];
  const packed: string[] = [];
  while (reader.pos < reader.len) packed.push(read());
  return packed;
}

/** The fewest digits that give the same 32 bits. */
export function floatLiteral(value: number): string {
  for (let digits = 1; digits <= 9 && value !== 0; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === Math.fround(value)) return doubleLiteral(short);
  }
  return doubleLiteral(value);
}

export function doubleLiteral(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  // protoc reads digits alone as an integer, which must fit in 64 bits.
  const digits = Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  return digits.replace('Infinity', 'inf').replace('NaN', 'nan');
}
