import { decodeDescriptor, type FileDescriptorProto } from './descriptor.js';

/** The FileDescriptorProto that some Kafka clients send in place of text, if `text` is one. */
export function base64Descriptor(text: string): FileDescriptorProto | undefined {
  if (/[^\w+/=\s-]/.test(text)) return undefined;
  try {
    const descriptor = decodeDescriptor(Buffer.from(text, 'base64'));
    const hasContent = descriptor.name ?? descriptor.package ?? descriptor.messageType[0];
    return hasContent ? descriptor : undefined;
  } catch {
    return undefined;
  }
}
