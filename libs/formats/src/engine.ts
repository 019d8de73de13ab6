import type { ContentRules, Violation } from './content/index.js';
import type { LayoutChoice, Reading, SentSchema } from './protobuf/clients/message-indexes.js';
import type {
  Break,
  DeclaredName,
  Redefinition,
  RetirementOptions,
  CompareOptions,
  Comparison,
  Compilation,
  Draft,
  ImportStatement,
  Memory,
  Outline,
  Rendering,
  Schema,
  SchemaType,
} from './types.js';

/** Every format behind one door. Heavy work leaves the caller's event loop free. */
export interface SchemaEngine {
  importsOf(schemaType: SchemaType, text: string): ImportStatement[];
  /** Whether every contract can import `name` with no upload. */
  isBuiltIn(schemaType: SchemaType, name: string): boolean;
  /**
   * One result a draft, in order; the drafts may be of several types.
   * @throws EngineBusyError when the queue is full.
   */
  compile(
    drafts: readonly Draft[],
    onProgress?: (compiled: number) => void,
  ): Promise<Compilation[]>;
  /**
   * What `compile` would give as the fingerprint, or undefined for an invalid text. The draft's
   * imports must be compiled. A descriptor needs no protoc run, and a text needs one, once.
   * @throws EngineBusyError when the queue is full.
   */
  fingerprintOf(draft: Draft): Promise<string | undefined>;
  /** A change of schema type is itself a break, of every class but `safety`. */
  compare(before: Schema, after: Schema, options: CompareOptions): Promise<Comparison>;
  remember(memory: Memory | undefined, schemas: readonly Schema[]): Promise<Memory | undefined>;
  /** Empty for Avro and JSON Schema, as are the redefinitions. */
  declaredNames(schema: Schema): Promise<DeclaredName[]>;
  redefinitions(schema: Schema, other: Schema): Promise<Redefinition[]>;
  /** What breaks when the file leaves its tree. */
  retire(schema: Schema, options: RetirementOptions): Promise<Break[]>;
  /** False only if every file that compiles with `before` is sure to with `after`. */
  mayBreakImporters(before: Schema, after: Schema): Promise<boolean>;
  outline(schema: Schema): Promise<Outline>;
  render(schema: Schema, rendering: Rendering): Promise<string>;
  /** A binary FileDescriptorSet of a Protobuf schema and all that it imports, imports first. */
  descriptorSet(schema: Schema): Promise<Uint8Array>;
  /** The fingerprints that a Protobuf schema has once Java has printed it, perhaps as `sent`. */
  javaFingerprints(schema: Schema, sent: string): Promise<string[]>;
  /**
   * The layouts of a Protobuf schema in which its messages have the indexes that a producer gives
   * them, best first. `first` is the first schema that had the same id.
   */
  layoutsFor(schema: Schema, first: Schema, sent: SentSchema): Promise<LayoutChoice[]>;
  /** Its text or base64 descriptor in one of those layouts. Undefined if it has no such layout. */
  renderLayout(schema: Schema, first: Schema, reading: Reading): Promise<string | undefined>;
  /** Runs patterns off the caller's thread, so that none of a team's can hold it up. */
  checkContent(schema: Schema, rules: ContentRules): Promise<Violation[]>;
  /** A unified diff, in bounded time whatever the texts. */
  diff(before: NamedText, after: NamedText): Promise<string>;
  close(): Promise<void>;
}

export interface NamedText {
  name: string;
  text: string;
}

export class EngineBusyError extends Error {
  constructor(readonly retryAfterSeconds: number) {
    super('Too many schemas are waiting to be compiled.');
  }
}
