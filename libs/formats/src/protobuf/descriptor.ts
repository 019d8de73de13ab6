import { LRUCache } from 'lru-cache';
import { createRequire } from 'node:module';
import protobuf from 'protobufjs/light.js';
import type { Schema } from '../types.js';
import { builtInArtifact } from './built-ins.js';
import type { FileDescriptorProto } from './descriptor-types.js';

export type * from './descriptor-types.js';

type Plain = Record<string, unknown>;

const root = protobuf.Root.fromJSON(
  createRequire(import.meta.url)(
    'protobufjs/google/protobuf/descriptor.json',
  ) as protobuf.INamespace,
).resolveAll();
const FILE = root.lookupType('google.protobuf.FileDescriptorProto');

/** Sized by encoded bytes. A decoded descriptor takes some twenty times as many. */
const decoded = new LRUCache<string, FileDescriptorProto>({ maxSize: 1024 * 1024 });
const builtIns = new Map<string, FileDescriptorProto>();

/** The result is shared: never change it. */
export function descriptorOf({ digest, artifact }: Schema): FileDescriptorProto {
  const descriptor = decoded.get(digest) ?? decodeDescriptor(artifact);
  decoded.set(digest, descriptor, { size: artifact.length + 1 });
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
  const reader = protobuf.Reader.create(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  reader.discardUnknown = false;
  return toPlain(FILE, FILE.decode(reader)) as unknown as FileDescriptorProto;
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
  if (message.$unknowns) plain.extensions = Buffer.concat(message.$unknowns as Uint8Array[]);
  return plain;
}

function convert({ resolvedType }: protobuf.Field, value: unknown): unknown {
  if (resolvedType instanceof protobuf.Type) return toPlain(resolvedType, value as Plain);
  return resolvedType ? resolvedType.valuesById[value as number] : value;
}
