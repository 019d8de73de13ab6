import { decodeDescriptor, type FileDescriptorProto } from './descriptor.js';

/** Encoders write fields in order, so one starts with its name, package, imports or types. */
const FIRST_TAGS = [0x0a, 0x12, 0x1a, 0x22, 0x2a];

/** The FileDescriptorProto that some Kafka clients send in place of text, if `text` is one. */
export function base64Descriptor(text: string): FileDescriptorProto | undefined {
  return readBase64(text, decodeDescriptor);
}

/** Undefined when `text` is not the base64 of a descriptor, or `read` throws. */
export function readBase64<Result>(
  text: string,
  read: (bytes: Buffer) => Result,
): Result | undefined {
  if (/[^\w+/=\s-]/.test(text)) return undefined;
  const bytes = Buffer.from(text, 'base64');
  try {
    return FIRST_TAGS.includes(bytes[0] ?? 0) ? read(bytes) : undefined;
  } catch {
    return undefined;
  }
}
