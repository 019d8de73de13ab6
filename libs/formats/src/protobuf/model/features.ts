import type { FeatureSet, FileDescriptorProto } from '../descriptor.js';
import { wireFields } from '../wire.js';

/** The edition features that compatibility depends on. proto2 and proto3 are sets of them too. */
export interface Features {
  fieldPresence: string;
  enumType: string;
  utf8Validation: string;
  messageEncoding: string;
  jsonFormat: string;
  cppStringType: string;
  javaUtf8Validation: string;
}

const PROTO2: Features = {
  fieldPresence: 'EXPLICIT',
  enumType: 'CLOSED',
  utf8Validation: 'NONE',
  messageEncoding: 'LENGTH_PREFIXED',
  jsonFormat: 'LEGACY_BEST_EFFORT',
  cppStringType: 'STRING',
  javaUtf8Validation: 'DEFAULT',
};
const EDITION_2023 = { ...PROTO2, enumType: 'OPEN', utf8Validation: 'VERIFY', jsonFormat: 'ALLOW' };
const PROTO3 = { ...EDITION_2023, fieldPresence: 'IMPLICIT' };
const SINCE_EDITION_2024 = { ...EDITION_2023, cppStringType: 'VIEW' };

// Where the language features lie in a FeatureSet, and their enums' names by number.
const CPP_STRING_TYPE = { path: [1000, 2], names: [undefined, 'VIEW', 'CORD', 'STRING'] };
const JAVA_UTF8_VALIDATION = { path: [1001, 2], names: [undefined, 'DEFAULT', 'VERIFY'] };

export function fileFeatures(file: FileDescriptorProto): Features {
  const features = inherit(defaultsOf(file), file.options?.features);
  return file.options?.javaStringCheckUtf8
    ? { ...features, javaUtf8Validation: 'VERIFY' }
    : features;
}

function defaultsOf({ syntax, edition }: FileDescriptorProto): Features {
  if (syntax === 'editions') return edition === 'EDITION_2023' ? EDITION_2023 : SINCE_EDITION_2024;
  return syntax === 'proto3' ? PROTO3 : PROTO2;
}

export function inherit(parent: Features, own: FeatureSet | undefined): Features {
  if (!own) return parent;
  const languageFeature = ({ path, names }: typeof CPP_STRING_TYPE): string | undefined =>
    names[extensionValue(own.extensions, path)?.[0] ?? 0];
  return {
    ...parent,
    ...own,
    cppStringType: languageFeature(CPP_STRING_TYPE) ?? parent.cppStringType,
    javaUtf8Validation: languageFeature(JAVA_UTF8_VALIDATION) ?? parent.javaUtf8Validation,
  };
}

/** The encoded value at a path of field numbers. The last one written wins, as in any message. */
export function extensionValue(
  extensions: Uint8Array | undefined,
  path: readonly number[],
): Buffer | undefined {
  if (!extensions) return undefined;
  let values = [Buffer.from(extensions)] as Buffer[];
  for (const step of path) {
    const fields = values.flatMap(wireFields).filter(({ number }) => number === step);
    values = fields.map(({ value }) => value);
  }
  return values.at(-1);
}
