import { isUtf8 } from 'node:buffer';
import type { Schema } from '../../types.js';
import { decodeDescriptor, type FileDescriptorProto, type Options } from '../descriptor.js';
import { fingerprintOf } from '../meaning/fingerprint.js';
import { declarationsOf, Symbols } from '../meaning/symbols.js';
import { quote, unescape } from '../syntax/strings.js';
import { withoutFields } from '../wire.js';
import { bytesPrintedAs } from './java-text.js';

/** The standard options that Java leaves out, by their numbers in descriptor.proto. */
type Omitted = Record<'message' | 'field' | 'enum' | 'value', number[]>;

const BY_EVERY_RELEASE: Omitted = {
  // message_set_wire_format, deprecated_legacy_json_field_conflicts
  message: [1, 11],
  // lazy, weak, unverified_lazy
  field: [5, 10, 15],
  // deprecated_legacy_json_field_conflicts
  enum: [6],
  value: [],
};
const BY_OLDER_RELEASES: Omitted = {
  ...BY_EVERY_RELEASE,
  // Also debug_redact, retention and targets.
  field: [...BY_EVERY_RELEASE.field, 16, 17, 19],
  // debug_redact
  value: [3],
};

/** Matches each canonical text that has something to lose. PostgreSQL can run this pattern too. */
export const LOST_IN_JAVA = [
  'oneof \\w+ \\{\\s+option ',
  '(lazy|weak|debug_redact|retention|targets|wire_format|field_conflicts) = ',
  '(bytes|extensions) [^;]*\\[',
  'group ',
  ' to \\d{9}',
].join('|');

/** Java prints a range that ends here or later as `to max`. */
const MAX_FIELD_NUMBER = 2 ** 29 - 1;
const MAX_ENUM_NUMBER = 2 ** 31 - 1;

/**
 * The fingerprints that `schema` has once Java has printed it, which loses parts of it. None is
 * stored. `sent` is the text that a client is looking for.
 */
export function javaFingerprints(schema: Schema, sent: string): string[] {
  const losses = [
    (file: FileDescriptorProto) => omit(file, BY_EVERY_RELEASE),
    (file: FileDescriptorProto) => omit(file, BY_OLDER_RELEASES),
    reprintBytes,
  ];
  return losses.map((lose) => {
    const file = decodeDescriptor(schema.artifact);
    lose(file);
    printGroupsAsMessages(file, sent);
    return fingerprintOf(new Symbols(file, schema.imports));
  });
}

/** What is lost when Java prints the descriptor of a generated class. */
function omit(file: FileDescriptorProto, omitted: Omitted): void {
  for (const { message, field, enum: type } of declarationsOf(file)) {
    drop(field?.options, omitted.field);
    drop(message?.options, omitted.message);
    drop(type?.options, omitted.enum);
    for (const { options } of type?.value ?? []) drop(options, omitted.value);
    for (const each of [...(message?.oneofDecl ?? []), ...(message?.extensionRange ?? [])]) {
      delete each.options;
    }
    for (const range of [...(message?.reservedRange ?? []), ...(message?.extensionRange ?? [])]) {
      range.end = Math.min(range.end, MAX_FIELD_NUMBER + 1);
    }
    for (const range of type?.reservedRange ?? []) {
      if (range.end > range.start && range.end >= MAX_FIELD_NUMBER) range.end = MAX_ENUM_NUMBER;
    }
  }
}

function drop(options: Options | undefined, numbers: number[]): void {
  if (options?.encoded) options.encoded = withoutFields(options.encoded, ...numbers);
}

/** What is lost when Java prints a text that we served, as its deserializer does to find a version. */
function reprintBytes(file: FileDescriptorProto): void {
  for (const { field } of declarationsOf(file)) {
    if (field?.type !== 'TYPE_BYTES' || field.defaultValue === undefined) continue;
    const bytes = unescape(field.defaultValue);
    const printed = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
    field.defaultValue = quote(bytesPrintedAs(printed)).slice(1, -1);
  }
}

/**
 * Java prints a group as a message and a field that names it in full. A person who turns a group
 * into a message changes the encoding, and is told apart by writing the short name.
 */
function printGroupsAsMessages(file: FileDescriptorProto, sent: string): void {
  const fullNames = new Set(sent.match(/(?<= )\.[\w.]+/g));
  for (const { field } of declarationsOf(file)) {
    if (field?.type === 'TYPE_GROUP' && fullNames.has(field.typeName ?? '')) {
      field.type = 'TYPE_MESSAGE';
    }
  }
}
