import protobuf from 'protobufjs/light.js';

export const WIRE = { varint: 0, fixed64: 1, delimited: 2, group: 3, fixed32: 5 } as const;

/** Field numbers of FileDescriptorProto. */
export const FILE_FIELD = {
  name: 1,
  package: 2,
  dependency: 3,
  messageType: 4,
  enumType: 5,
  service: 6,
  extension: 7,
  options: 8,
  sourceCodeInfo: 9,
  publicDependency: 10,
  optionDependency: 15,
} as const;

/** One encoded field of a message. */
export class WireField {
  constructor(
    readonly number: number,
    readonly wireType: number,
    private readonly message: Buffer,
    private readonly start: number,
    private readonly valueStart: number,
    private readonly end: number,
  ) {}

  /** Without the tag, the length or a group's end. A view takes time to make, and few are used. */
  get value(): Buffer {
    const endTagLength = this.wireType === WIRE.group ? this.valueStart - this.start : 0;
    return this.message.subarray(this.valueStart, this.end - endTagLength);
  }

  /** As it was encoded. */
  get whole(): Buffer {
    return this.message.subarray(this.start, this.end);
  }
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Splits a message into its fields, with no copy. @throws when the bytes are no message. */
export function wireFields(bytes: Uint8Array): WireField[] {
  const buffer = asBuffer(bytes);
  const reader = protobuf.Reader.create(buffer);
  const fields: WireField[] = [];
  while (reader.pos < reader.len) {
    const start = reader.pos;
    const tag = reader.uint32();
    const [number, wireType] = [tag >>> 3, tag & 7];
    const length = wireType === WIRE.delimited ? reader.uint32() : undefined;
    const valueStart = reader.pos;
    if (length === undefined) reader.skipType(wireType, 0, number);
    else reader.skip(length);
    fields.push(new WireField(number, wireType, buffer, start, valueStart, reader.pos));
  }
  return fields;
}

export function delimitedField(number: number, value: Uint8Array | string): Uint8Array {
  return protobuf.Writer.create()
    .uint32((number << 3) | WIRE.delimited)
    .bytes(typeof value === 'string' ? Buffer.from(value) : value)
    .finish();
}

export function withoutFields(bytes: Uint8Array, ...numbers: number[]): Buffer {
  const kept = wireFields(bytes).filter(({ number }) => !numbers.includes(number));
  return Buffer.concat(kept.map(({ whole }) => whole));
}

/** The names that an encoded FileDescriptorProto imports. */
export function dependenciesOf(file: Uint8Array): string[] {
  return wireFields(file)
    .filter(
      ({ number }) => number === FILE_FIELD.dependency || number === FILE_FIELD.optionDependency,
    )
    .map(({ value }) => value.toString());
}

export function joinDescriptorSet(files: readonly Uint8Array[]): Buffer {
  return Buffer.concat(files.map((file) => delimitedField(1, file)));
}

/** Of any descriptor that protoc wrote, which begins with its name. */
export function nameIn(descriptor: Buffer): string {
  const reader = protobuf.Reader.create(descriptor);
  reader.uint32();
  return reader.string();
}

/** The encoded files of a FileDescriptorSet, by name. */
export function splitDescriptorSet(set: Uint8Array): Map<string, Buffer> {
  return new Map(wireFields(set).map(({ value }) => [nameIn(value), value]));
}
