import type { DescriptorProto, FieldDescriptorProto } from '../descriptor.js';
import { camelCase } from '../syntax/names.js';
import { quote, unescape } from '../syntax/strings.js';
import { doubleLiteral, floatLiteral } from './settings.js';

export function customJsonName({ name, jsonName }: FieldDescriptorProto): string | undefined {
  return jsonName === camelCase(name) ? undefined : jsonName;
}

export function defaultLiteral({ type, defaultValue }: FieldDescriptorProto): string | undefined {
  if (defaultValue === undefined) return undefined;
  if (type === 'TYPE_STRING') return quote(defaultValue);
  if (type === 'TYPE_BYTES') return quote(unescape(defaultValue));
  const number = Number(defaultValue.replace(/inf$/, 'Infinity'));
  if (type === 'TYPE_FLOAT') return floatLiteral(number);
  return type === 'TYPE_DOUBLE' ? doubleLiteral(number) : defaultValue;
}

/** The index of the oneof that was written. protoc also makes one up for a proto3 `optional`. */
export function writtenOneof({
  oneofIndex,
  proto3Optional,
}: FieldDescriptorProto): number | undefined {
  return proto3Optional ? undefined : oneofIndex;
}

/** The type as a person writes it. `entry` is the message that the field refers to, if any. */
export function typeText(
  field: FieldDescriptorProto,
  entry: DescriptorProto | undefined,
  nameOf: (fullName: string) => string,
): string {
  const plain = ({ type, typeName }: FieldDescriptorProto): string =>
    typeName ? nameOf(typeName) : type.slice('TYPE_'.length).toLowerCase();
  return entry?.options?.mapEntry ? `map<${entry.field.map(plain).join(', ')}>` : plain(field);
}

/** The label as a person writes it, for a field that is no map. */
export function labelText(
  field: FieldDescriptorProto,
  syntax: string | undefined,
): string | undefined {
  if (field.label === 'LABEL_REPEATED') return 'repeated';
  if (field.label === 'LABEL_REQUIRED') return 'required';
  const isProto2 = !syntax || syntax === 'proto2';
  return field.proto3Optional || (isProto2 && field.oneofIndex === undefined)
    ? 'optional'
    : undefined;
}
