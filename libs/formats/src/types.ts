export const SCHEMA_TYPES = ['PROTOBUF', 'AVRO', 'JSON'] as const;
export type SchemaType = (typeof SCHEMA_TYPES)[number];

export const BREAK_CLASSES = ['wire', 'json', 'source', 'confluent', 'safety'] as const;
export type BreakClass = (typeof BREAK_CLASSES)[number];

/** The part of a semver label that a change raises. */
export type ChangeKind = 'model' | 'revision' | 'addition';

/** Who must read whose data for the `confluent` class: backward means new reads old. */
export type Direction = 'backward' | 'forward' | 'full';

/** Something a format noticed. Whether it blocks is the policy's decision, not the format's. */
export interface Observation {
  rule: string;
  breaks: BreakClass[];
  message: string;
  fix?: string;
  /**
   * A JSON value that shows the break: the schema that wrote it takes it, and the other refuses it
   * or reads it as something else. Avro values are in Avro's JSON encoding. It may be null.
   */
  example?: unknown;
  /** The file, as others import it. */
  path?: string;
  /** From 1. */
  line?: number;
  column?: number;
}

export interface Finding extends Observation {
  severity: 'error' | 'warning';
  /** The contract it is about, where an answer covers several. */
  subject?: string;
}

export interface Break extends Observation {
  /**
   * Names the cause without its position or the earlier version, such as
   * `users.GetUser#2:string>int32`. Equal causes are reported once, and a waiver is for one cause.
   */
  cause: string;
  /** Whether the cause lies in an imported file, and is shown where this one uses it. */
  isImported?: boolean;
  /** Confluent's own name for it, where it breaks that class and `rule` is buf's. */
  confluentRule?: string;
}

export interface Import<Target> {
  /** The import path, Avro full name or `$ref` value. It may differ from the target's own path. */
  name: string;
  target: Target;
}

/** A text to compile. Its imports are compiled schemas, or drafts earlier in the same batch. */
export interface Draft {
  schemaType: SchemaType;
  path: string;
  text: string;
  imports: Import<Schema | Draft>[];
  /**
   * Takes the forms that Kafka clients send and protoc refuses, and rewrites them as text: a base64
   * descriptor, and maps spelt out as `map_entry` messages.
   */
  fromClient?: boolean;
}

/** A compiled schema. It is plain data, so that it can be stored and passed between processes. */
export interface Schema extends Draft {
  imports: Import<Schema>[];
  /** Hash of type, path, text and the imports' names and digests: the key of every cache. */
  digest: string;
  /** What spares compiling again. Protobuf: the FileDescriptorProto with source info. */
  artifact: Uint8Array;
  /** The text in Confluent's canonical form. Equal texts, with equal references, share an id. */
  canonical: string;
  /**
   * Hash of the meaning, imports included by their own fingerprints and built-in ones by name.
   * It is stored, so its definition never changes.
   */
  fingerprint: string;
}

export type Compilation =
  | {
      ok: true;
      schema: Schema;
      /** Style remarks. They break no class. */
      lint: Observation[];
      /** Names to search by: messages, enums, services, records and their fields. */
      symbols: string[];
      /** Each top-level message, record or object, for rules about fields that all must have. */
      roots: Root[];
    }
  | {
      ok: false;
      /** None means that a draft which it imports failed. */
      errors: Observation[];
      /** Where the faults leave its meaning clear: enough to compare with, if it is already stored. */
      comparable?: Schema;
    };

export interface Root {
  name: string;
  fields: string[];
  line?: number;
  column?: number;
}

export interface ImportStatement {
  name: string;
  /** A built-in file stands in where no contract has this path. */
  isOptional?: boolean;
  line?: number;
  column?: number;
}

/** What earlier versions meant by each number, for the `safety` class. Opaque, and never stored. */
export type Memory = string;

export interface CompareOptions {
  direction: Direction;
  /** What the subject's earlier versions held, deleted ones too. */
  memory?: Memory;
  /** The same of the files that declared its types before it did. */
  inherited?: Memory[];
  /** Files that may declare what `before` did and `after` does not. Its imports are searched too. */
  elsewhere?: Schema[];
  /** Every version up to `before` is deleted, so only numbers that come back are reported. */
  deleted?: boolean;
  /** Confluent's `compatibilityPolicy=LENIENT`, for JSON Schema. */
  lenient?: boolean;
}

export interface RetirementOptions extends CompareOptions {
  /** Compares only these declarations, for a file that stays though they have moved. */
  only?: string[];
}

/** A full name that a file takes at its top level, so that no other file of a tree can have it. */
export interface DeclaredName {
  name: string;
  /** A value is one of an enum. */
  kind: 'message' | 'enum' | 'service' | 'extension' | 'value';
}

/** A name that another file declares in another way. The message says what differs. */
export interface Redefinition extends Observation {
  name: string;
}

export interface Comparison {
  /** Positions are in `after`, or in the file that a type moved to. One that breaks no class is a doubt, and only warns. */
  breaks: Break[];
  /** One phrase each, such as `field users.GetUser.isAdmin = 3 (bool)`. */
  additions: string[];
  change: ChangeKind;
}

/** The documentation of a schema, from its comments, in one shape for every format. */
export interface Outline {
  namespace: string | null;
  comment: string | null;
  definitions: Definition[];
}

export interface Definition {
  kind: 'message' | 'enum' | 'service';
  /** Relative to the namespace, such as `Order.Line`. */
  name: string;
  comment: string | null;
  deprecated: boolean;
  line: number | null;
  members: Member[];
}

/** A field, an enum value or a method. */
export interface Member {
  name: string;
  number: number | null;
  /** As a person would write it: `repeated string`, `map<string, Money>`, `Get → stream User`. */
  type: string | null;
  comment: string | null;
  deprecated: boolean;
  line: number | null;
}

/** Confluent's `format` flag, and its normal form. A format without one gives `canonical`. */
export type Rendering = 'normalized' | 'serialized' | 'resolved' | 'ignore_extensions';

export interface Declarations {
  namesOf(schema: Schema): DeclaredName[];
  /** Identical copies give none. */
  redefinitions(schema: Schema, other: Schema): Redefinition[];
  /** What breaks when a file goes, and its types are `elsewhere` or nowhere. */
  retire(schema: Schema, options: RetirementOptions): Break[];
  /** If so, every file that compiles with `before` does with `after`. */
  onlyAddsMembers(before: Schema, after: Schema): boolean;
}

export interface Format {
  /** The imports that need a contract. Never throws: compiling reports what is wrong with a text. */
  importsOf(text: string): ImportStatement[];
  /** One result a draft, in order. */
  compile(drafts: readonly Draft[], timeLimitMs?: number): Promise<Compilation[]>;
  compare(before: Schema, after: Schema, options: CompareOptions): Comparison;
  /** Adds `schemas`, oldest first, to the memory. Formats without a `safety` class leave it out. */
  remember?(memory: Memory | undefined, schemas: readonly Schema[]): Memory;
  /** For a format whose types have names of their own, apart from their files. */
  declarations?: Declarations;
  outline(schema: Schema): Outline;
  render(schema: Schema, rendering: Rendering): string;
}
