import type {
  FieldDescriptorProto,
  FileDescriptorProto,
  MethodDescriptorProto,
} from '../descriptor.js';
import type { Features } from './features.js';
import type { Range } from './ranges.js';

/** Anything that has a place in a file. */
export interface Anchor {
  file: FileModel;
  /** The path of its location in the source info, joined by dots. */
  at: string;
}

export interface Element extends Anchor {
  name: string;
  /** Without the package, such as `Order.Line`. */
  localName: string;
  /** Without a leading dot, such as `shop.Order.Line`. */
  fullName: string;
}

export interface FileModel {
  /** Equal for files that are equal, imports included. */
  digest: string;
  path: string;
  /** Empty where there is none. */
  package: string;
  syntax: string;
  descriptor: FileDescriptorProto;
  features: Features;
  imports: FileImport[];
  /** By local name, nested ones included, parents first. So are the next three. */
  messages: Map<string, Message>;
  enums: Map<string, Enum>;
  extensions: Map<string, Field>;
  services: Map<string, Service>;
}

export interface FileImport extends Anchor {
  name: string;
  isPublic: boolean;
  target: FileModel;
}

export interface Reserved {
  numbers: Range[];
  names: Set<string>;
}

export interface Message extends Element {
  kind: 'message';
  parent?: Message;
  features: Features;
  /** By number. */
  fields: Map<number, Field>;
  /** The members of each oneof, but for those that protoc makes for a proto3 `optional`. */
  oneofs: Map<string, Field[]>;
  nested: (Message | Enum)[];
  reserved: Reserved;
  extensionRanges: Range[];
  hasDescriptorAccessor: boolean;
  isMapEntry: boolean;
  /** The map or group field whose declaration made this message. */
  declaredBy?: Field;
}

/** `implicit` and `explicit` are single values, without and with a record of being set. */
export type Cardinality = 'implicit' | 'explicit' | 'required' | 'repeated' | 'map';

export interface Field extends Element {
  number: number;
  /** The full name of the message that it is a field of, or extends. */
  owner: string;
  /** The message that it is declared in. */
  parent?: Message;
  isExtension: boolean;
  descriptor: FieldDescriptorProto;
  features: Features;
  /** A scalar's name, `enum`, `message`, or `group` for any delimited message. */
  kind: string;
  type?: Message | Enum;
  cardinality: Cardinality;
  oneof?: string;
}

export interface Enum extends Element {
  kind: 'enum';
  parent?: Message;
  features: Features;
  /** By number, in the order of declaration. */
  values: Map<number, EnumValue>;
  reserved: Reserved;
}

/** One number of an enum, under the first of its names. */
export interface EnumValue extends Element {
  number: number;
  parent: Enum;
  /** More than one where aliases are allowed. */
  names: EnumName[];
}

export interface EnumName extends Anchor {
  name: string;
  /** Set by the `(pb.enumvalue.json).string` option. */
  jsonName?: string;
}

export interface Service extends Element {
  methods: Map<string, Method>;
}

export interface Method extends Element {
  descriptor: MethodDescriptorProto;
  request: Message;
  response: Message;
}
