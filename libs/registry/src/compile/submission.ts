import {
  readSchemaText,
  type Observation,
  type Finding,
  type ImportStatement,
  type SchemaEngine,
  type SchemaType,
} from '#libs/formats';
import { about, summarize } from '../model/findings.js';
import { Refusal } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import type { Annotations, Reference } from '../model/types.js';
import { contextOf, parseSubject, splitSubject } from '../model/subject.js';

export interface DeclaredReference extends Omit<Reference, 'version'> {
  /** Without one: the subject's file in the same proposal, or else its latest version. */
  version?: number;
}

/** A contract as it is handed in. */
export interface SubmissionInput extends Partial<Annotations> {
  subject: string;
  /** Bytes are a file as somebody saved it. */
  schema: string | Uint8Array;
  schemaType?: SchemaType;
  /** Without one, it keeps the previous version's. */
  path?: string;
  references?: readonly DeclaredReference[];
  description?: string;
  supersedes?: number;
  breakingReason?: string;
  /** Taken only if something imports it, and no published contract has its path. */
  dependency?: boolean;
  /** The number that it has already, in a reviewer's edit or a recovery. */
  version?: number;
}

export interface Submission extends Omit<SubmissionInput, 'schema'> {
  schemaType: SchemaType;
  path: string;
  /** Whether it named no path, so that `path` is the subject's name until it is planned. */
  inheritsPath: boolean;
  text: string;
  references: DeclaredReference[];
  /** Every import statement that needs a contract. */
  imports: ImportStatement[];
  /** Why its bytes could not be read as text. */
  faults: Finding[];
  /** What was guessed to read them. */
  warnings?: Observation[];
  /** Confluent's rule for two versions of one imported file, in place of an error. */
  firstImportWins?: boolean;
  /** From a Kafka client: the compiler takes the forms that only they send. */
  fromClient?: boolean;
  /** A follower that nobody sent: the registry added it. */
  isAutomatic?: boolean;
  /** Puts its number into its metadata, as `confluent:version`. */
  recordsVersion?: boolean;
}

/** A schema from a Kafka client or another registry, whose references all name their versions. */
export interface ClientSubmission extends Submission {
  references: Reference[];
}

export function readSubmissions(
  engine: SchemaEngine,
  inputs: readonly SubmissionInput[],
): Submission[] {
  checkLimits(inputs);
  const submissions = inputs.map((input) => readSubmission(engine, input));
  requireDistinctSubjects(submissions.map(({ subject }) => subject));
  return submissions;
}

export function requireDistinctSubjects(subjects: readonly string[]): void {
  const repeated = firstRepeated(subjects);
  if (repeated === undefined) return;
  throw new Refusal('invalid-request', `"${repeated}" is in the proposal twice. Send it once.`);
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
  const submission = {
    ...input,
    subject,
    schemaType,
    path,
    inheritsPath: input.path === undefined,
    references,
  };
  const { text, errors, warnings } = readSchemaText(schema, schemaType);
  const faults = errors.map((fault): Finding => ({ path, ...fault, severity: 'error' }));
  const imports = faults.length > 0 ? [] : engine.importsOf(schemaType, text);
  return { ...submission, text, imports, faults, warnings };
}

export function checkLimits(inputs: readonly SubmissionInput[]): void {
  checkFileCount(inputs);
  let total = 0;
  for (const { subject, schema, metadata, ruleSet } of inputs) {
    if (Buffer.byteLength(JSON.stringify([metadata, ruleSet])) > LIMITS.annotationBytes) {
      const most = `Keep it within ${LIMITS.annotationBytes / 1024} KiB.`;
      throw new Refusal('too-large', `The metadata with the rule set is too large. ${most}`);
    }
    const bytes = Buffer.byteLength(schema);
    total += bytes;
    if (bytes > LIMITS.fileBytes) {
      const name = subject.slice(0, 255);
      throw tooLarge(`"${name}" is over the limit of ${mebibytes(LIMITS.fileBytes)} a file`);
    }
  }
  checkTotalBytes(total);
}

export function checkTotalBytes(total: number): void {
  if (total <= LIMITS.proposalBytes) return;
  throw tooLarge(`A proposal holds at most ${mebibytes(LIMITS.proposalBytes)}`);
}

export function checkFileCount({ length }: readonly unknown[]): void {
  if (length <= LIMITS.proposalFiles) return;
  throw tooLarge(`A proposal holds at most ${LIMITS.proposalFiles} files`);
}

const mebibytes = (bytes: number): string => `${bytes / 1024 / 1024} MiB`;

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

export class InvalidSchemas extends Refusal {
  constructor(faults: ReadonlyMap<string, Finding[]>) {
    const findings = [...faults].flatMap(([subject, found]) => about(subject, found));
    super('invalid-schema', summarize(findings), { findings });
  }
}
