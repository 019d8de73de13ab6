import {
  cleanText,
  decodeText,
  type Finding,
  type ImportStatement,
  type SchemaEngine,
  type SchemaType,
} from '#libs/formats';
import { about, error, summarize } from '../model/findings.js';
import { Refusal } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import type { Metadata, RuleSet } from '../model/types.js';
import { contextOf, parseSubject, splitSubject } from '../model/subject.js';

export interface DeclaredReference {
  name: string;
  subject: string;
  /** Without one: the subject's file in the same proposal, or else its latest version. */
  version?: number;
}

/** A contract as it is handed in. */
export interface SubmissionInput {
  subject: string;
  /** Bytes are a file as somebody saved it. */
  schema: string | Uint8Array;
  schemaType?: SchemaType;
  path?: string;
  references?: readonly DeclaredReference[];
  description?: string;
  supersedes?: number;
  breakingReason?: string;
  metadata?: Metadata | null;
  ruleSet?: RuleSet | null;
  /** Confluent's rule for two versions of one imported file, in place of an error. */
  firstImportWins?: boolean;
  /** Lets the compiler rewrite the forms that only Kafka clients send. */
  fromClient?: boolean;
}

export interface Submission extends Omit<SubmissionInput, 'schema'> {
  schemaType: SchemaType;
  path: string;
  text: string;
  references: DeclaredReference[];
  /** Every import statement that needs a contract. */
  imports: ImportStatement[];
  /** Why its bytes could not be read as text. */
  faults: Finding[];
}

// protoc accepts an empty file, but one arrives here only by mistake.
const EMPTY = error({
  rule: 'INVALID_SCHEMA',
  message: 'The schema is empty.',
  fix: "Send the file's text. With curl, check the name after the @.",
  line: 1,
  column: 1,
});

export function readSubmissions(
  engine: SchemaEngine,
  inputs: readonly SubmissionInput[],
): Submission[] {
  checkLimits(inputs);
  const submissions = inputs.map((input) => readSubmission(engine, input));
  const repeated = firstRepeated(submissions.map(({ subject }) => subject));
  if (repeated !== undefined) {
    throw new Refusal('invalid-request', `"${repeated}" is in the proposal twice. Send it once.`);
  }
  return submissions;
}

function readSubmission(engine: SchemaEngine, { schema, ...input }: SubmissionInput): Submission {
  const subject = parseSubject(input.subject);
  const schemaType = input.schemaType ?? 'PROTOBUF';
  const path = input.path ?? splitSubject(subject).name;
  const references = (input.references ?? []).map(({ name, subject: target, version }) => ({
    name,
    subject: parseSubject(target, contextOf(subject)),
    version,
  }));
  const repeated = firstRepeated(references.map(({ name }) => name));
  if (repeated !== undefined) {
    throw new Refusal('invalid-request', `Two references are named "${repeated}". Keep one.`);
  }
  const submission = { ...input, subject, schemaType, path, references };
  const decoded =
    typeof schema === 'string'
      ? ({ ok: true, text: cleanText(schema) } as const)
      : decodeText(schema, schemaType);
  if (!decoded.ok) {
    const faults = decoded.errors.map((fault): Finding => ({ path, ...fault, severity: 'error' }));
    return { ...submission, text: '', imports: [], faults };
  }
  const { text } = decoded;
  const faults = /\S/.test(text) ? [] : [{ ...EMPTY, path }];
  return { ...submission, text, imports: engine.importsOf(schemaType, text), faults };
}

function checkLimits(inputs: readonly SubmissionInput[]): void {
  const mebibytes = (bytes: number): string => `${bytes / 1024 / 1024} MiB`;
  if (inputs.length > LIMITS.proposalFiles) {
    throw tooLarge(`A proposal holds at most ${LIMITS.proposalFiles} files`);
  }
  let total = 0;
  for (const { subject, schema } of inputs) {
    const bytes = Buffer.byteLength(schema);
    total += bytes;
    if (bytes > LIMITS.fileBytes) {
      const name = subject.slice(0, 255);
      throw tooLarge(`"${name}" is over the limit of ${mebibytes(LIMITS.fileBytes)} a file`);
    }
  }
  if (total > LIMITS.proposalBytes) {
    throw tooLarge(`A proposal holds at most ${mebibytes(LIMITS.proposalBytes)}`);
  }
}

function tooLarge(limit: string): Refusal {
  return new Refusal('too-large', `${limit}. Split it up.`);
}

function firstRepeated(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

/** Line ends and the final newline aside. */
export function isSameText(a: string, b: string): boolean {
  const plain = (text: string): string => text.replaceAll('\r\n', '\n').replace(/\n$/, '');
  return a === b || plain(a) === plain(b);
}

export function invalidSchemas(faults: ReadonlyMap<string, Finding[]>): Refusal {
  const findings = [...faults].flatMap(([subject, found]) => about(subject, found));
  return new Refusal('invalid-schema', summarize(findings), { findings });
}
