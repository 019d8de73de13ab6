import { createRequire } from 'node:module';
import protobuf from 'protobufjs/light.js';
import type { Schema } from '../types.js';
import { builtInArtifact } from './built-ins.js';
import { DerivedCache } from './derived-cache.js';
import type { FileDescriptorProto } from './descriptor-types.js';
import { FILE_FIELD, wireFields, withoutFields } from './wire.js';

export type * from './descriptor-types.js';

type Plain = Record<string, unknown>;

const root = protobuf.Root.fromJSON(
  createRequire(import.meta.url)(
    'protobufjs/google/protobuf/descriptor.json',
  ) as protobuf.INamespace,
).resolveAll();
const FILE = root.lookupType('google.protobuf.FileDescriptorProto');
const SOURCE_INFO = root.lookupType('google.protobuf.SourceCodeInfo');

/** A decoded descriptor takes some twenty times its encoded bytes. */
const decoded = new DerivedCache<FileDescriptorProto>(1024 * 1024);
const builtIns = new Map<string, FileDescriptorProto>();

/** The result is shared: never change it. */
export function descriptorOf(schema: Schema): FileDescriptorProto {
  const known = decoded.get(schema);
  if (known) return known;
  const descriptor = decodeDescriptor(schema.artifact);
  decoded.set(schema, descriptor);
  return descriptor;
}

/** A file that needs no upload, without source info. */
export function builtInDescriptor(path: string): FileDescriptorProto | undefined {
  const artifact = builtInArtifact(path);
  if (artifact && !builtIns.has(path)) builtIns.set(path, decodeDescriptor(artifact));
  return builtIns.get(path);
}

/** @throws when the bytes are no FileDescriptorProto. */
export function decodeDescriptor(bytes: Uint8Array): FileDescriptorProto {
  const reader = protobuf.Reader.create(withoutFields(bytes, FILE_FIELD.sourceCodeInfo));
  reader.discardUnknown = false;
  const file = toPlain(FILE, FILE.decode(reader));
  // Source info is most of a descriptor, and is needed only to place a finding or read a comment.
  const encoded = wireFields(bytes).find(({ number }) => number === FILE_FIELD.sourceCodeInfo);
  let sourceInfo: Plain | undefined;
  Object.defineProperty(file, 'sourceCodeInfo', {
    get: () => encoded && (sourceInfo ??= toPlain(SOURCE_INFO, SOURCE_INFO.decode(encoded.value))),
  });
  return file as unknown as FileDescriptorProto;
}

/** Like `Type.toObject`, which would lose the extensions. */
function toPlain(type: protobuf.Type, message: Plain): Plain {
  const plain: Plain = {};
  for (const field of type.fieldsArray) {
    const value = message[field.name];
    if (field.repeated) {
      const items = value as unknown[];
      plain[field.name] = field.resolvedType ? items.map((item) => convert(field, item)) : items;
    } else if (Object.hasOwn(message, field.name)) {
      plain[field.name] = convert(field, value);
    }
  }
  if (type.name.endsWith('Options')) plain.encoded = type.encode(message).finish();
  if (message.$unknowns) plain.extensions = Buffer.concat(message.$unknowns as Uint8Array[]);
  return plain;
}

function convert({ resolvedType }: protobuf.Field, value: unknown): unknown {
  if (resolvedType instanceof protobuf.Type) return toPlain(resolvedType, value as Plain);
  return resolvedType ? resolvedType.valuesById[value as number] : value;
}
