// The parts of google/protobuf/descriptor.proto that we read. An unset field is undefined, a
// repeated one is always an array, and an enum is its value's name.

export interface FileDescriptorProto {
  name?: string;
  package?: string;
  dependency: string[];
  /** Indexes into `dependency`. */
  publicDependency: number[];
  weakDependency: number[];
  optionDependency: string[];
  messageType: DescriptorProto[];
  enumType: EnumDescriptorProto[];
  service: ServiceDescriptorProto[];
  extension: FieldDescriptorProto[];
  options?: FileOptions;
  sourceCodeInfo?: { location: Location[] };
  /** Unset for proto2; otherwise `proto3` or `editions`. */
  syntax?: string;
  /** Such as `EDITION_2023`. */
  edition?: string;
}

export interface Location {
  path: number[];
  /** Start line, start column, end line (unless the same) and end column, all from 0. */
  span: number[];
  leadingComments?: string;
  trailingComments?: string;
  leadingDetachedComments: string[];
}

export type SymbolVisibility = 'VISIBILITY_UNSET' | 'VISIBILITY_LOCAL' | 'VISIBILITY_EXPORT';

/** `end` is exclusive in a message and inclusive in an enum. */
export interface NumberRange {
  start: number;
  end: number;
}

export interface DescriptorProto {
  name: string;
  field: FieldDescriptorProto[];
  extension: FieldDescriptorProto[];
  nestedType: DescriptorProto[];
  enumType: EnumDescriptorProto[];
  extensionRange: (NumberRange & { options?: Options })[];
  oneofDecl: OneofDescriptorProto[];
  options?: MessageOptions;
  reservedRange: NumberRange[];
  reservedName: string[];
  visibility?: SymbolVisibility;
}

export type FieldType =
  | `TYPE_${'DOUBLE' | 'FLOAT' | 'BOOL' | 'STRING' | 'BYTES' | 'GROUP' | 'MESSAGE' | 'ENUM'}`
  | `TYPE_${'INT' | 'UINT' | 'SINT' | 'FIXED' | 'SFIXED'}${32 | 64}`;

export interface FieldDescriptorProto {
  name: string;
  number: number;
  label: 'LABEL_OPTIONAL' | 'LABEL_REQUIRED' | 'LABEL_REPEATED';
  type: FieldType;
  /** With a leading dot, such as `.users.GetUser`. */
  typeName?: string;
  extendee?: string;
  defaultValue?: string;
  oneofIndex?: number;
  /** protoc always sets it; a client may not. */
  jsonName?: string;
  options?: FieldOptions;
  proto3Optional?: boolean;
}

export interface OneofDescriptorProto {
  name: string;
  options?: Options;
}

export interface EnumDescriptorProto {
  name: string;
  value: EnumValueDescriptorProto[];
  options?: Options & { allowAlias?: boolean; deprecatedLegacyJsonFieldConflicts?: boolean };
  reservedRange: NumberRange[];
  reservedName: string[];
  visibility?: SymbolVisibility;
}

export interface EnumValueDescriptorProto {
  name: string;
  number: number;
  options?: Options;
}

export interface ServiceDescriptorProto {
  name: string;
  method: MethodDescriptorProto[];
  options?: Options;
}

export interface MethodDescriptorProto {
  name: string;
  inputType: string;
  outputType: string;
  options?: Options & {
    idempotencyLevel?: 'IDEMPOTENCY_UNKNOWN' | 'NO_SIDE_EFFECTS' | 'IDEMPOTENT';
  };
  clientStreaming?: boolean;
  serverStreaming?: boolean;
}

export interface Extendable {
  /** The extensions that are set, still encoded: custom options, and features such as `pb.java`. */
  extensions?: Uint8Array;
}

export interface Options extends Extendable {
  /** All of the options, standard and custom. */
  encoded?: Uint8Array;
  deprecated?: boolean;
  features?: FeatureSet;
}

export interface FeatureSet extends Extendable {
  fieldPresence?: 'EXPLICIT' | 'IMPLICIT' | 'LEGACY_REQUIRED';
  enumType?: 'OPEN' | 'CLOSED';
  repeatedFieldEncoding?: 'PACKED' | 'EXPANDED';
  utf8Validation?: 'VERIFY' | 'NONE';
  messageEncoding?: 'LENGTH_PREFIXED' | 'DELIMITED';
  jsonFormat?: 'ALLOW' | 'LEGACY_BEST_EFFORT';
}

export interface FileOptions extends Options {
  javaPackage?: string;
  javaOuterClassname?: string;
  javaMultipleFiles?: boolean;
  javaStringCheckUtf8?: boolean;
  optimizeFor?: 'SPEED' | 'CODE_SIZE' | 'LITE_RUNTIME';
  goPackage?: string;
  ccGenericServices?: boolean;
  javaGenericServices?: boolean;
  pyGenericServices?: boolean;
  ccEnableArenas?: boolean;
  objcClassPrefix?: string;
  csharpNamespace?: string;
  swiftPrefix?: string;
  phpClassPrefix?: string;
  phpNamespace?: string;
  phpMetadataNamespace?: string;
  rubyPackage?: string;
}

export interface MessageOptions extends Options {
  messageSetWireFormat?: boolean;
  noStandardDescriptorAccessor?: boolean;
  mapEntry?: boolean;
  deprecatedLegacyJsonFieldConflicts?: boolean;
}

export interface FieldOptions extends Options {
  ctype?: 'STRING' | 'CORD' | 'STRING_PIECE';
  packed?: boolean;
  jstype?: 'JS_NORMAL' | 'JS_STRING' | 'JS_NUMBER';
  lazy?: boolean;
  weak?: boolean;
  retention?: 'RETENTION_UNKNOWN' | 'RETENTION_RUNTIME' | 'RETENTION_SOURCE';
}
