import { can, type Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { groupBy } from '../model/group-by.js';
import type { Reader } from '../model/ports.js';
import { contextOf, indexByVersion, parseSubject } from '../model/subject.js';
import { addsAnnotations } from '../policy/annotations.js';
import type { Policies } from '../policy/policies.js';
import type { StoredText } from '../tree/ports.js';
import { checkTotalBytes, requireDistinctSubjects, type SubmissionInput } from './submission.js';

/** A file of a batch. One whose text the registry has may give that text's hash in its place. */
export type BatchInput = Omit<SubmissionInput, 'schema'> &
  Partial<Pick<SubmissionInput, 'schema'>> & { schemaSha256?: string };

export interface WithTexts {
  inputs: SubmissionInput[];
  /** The files that need no planning: published as they are, as is all that they import. */
  untouched: StoredText[];
}

/** Looks up the texts that are named by their hash, so that a batch costs what it changes. */
export async function withStoredTexts(
  { reader, policies, caller }: { reader: Reader; policies: Policies; caller: Caller },
  all: readonly BatchInput[],
  module: string | undefined,
): Promise<WithTexts> {
  const hashed = new Map(all.filter(isHashed).map((file) => [parseSubject(file.subject), file]));
  if (hashed.size === 0) return { inputs: all as SubmissionInput[], untouched: [] };
  requireDistinctSubjects(all.map(({ subject }) => parseSubject(subject)));
  const subjects = [...hashed.keys()];
  const readable = subjects.filter((subject) => can(caller, 'read', subject));
  const texts = groupBy(await reader.storedTexts(readable), ({ subject }) => subject);
  const textOf = (subject: string): StoredText | undefined =>
    texts.get(subject)?.find(({ sha256 }) => sha256 === hashed.get(subject)?.schemaSha256);
  requireTexts([...hashed].flatMap(([subject, file]) => (textOf(subject) ? [] : file.subject)));

  const policyOf = await policies.load(reader, subjects);
  const alike = new Map<string, StoredText>();
  for (const [subject, file] of hashed) {
    const stored = textOf(subject) as StoredText;
    const isInModule = module === undefined || file.dependency || stored.module === module;
    const isPlain = isInModule && !addsAnnotations(policyOf(subject).confluent);
    if (isPlain && stored.isCurrent && statesTheSame(file, stored)) alike.set(subject, stored);
  }
  const untouched = withUntouchedImports(alike);

  const needed = subjects.flatMap((subject) => (!untouched.has(subject) && textOf(subject)) || []);
  checkTotalBytes(needed.reduce((sum, { bytes }) => sum + bytes, 0));
  const contractAt = indexByVersion(await reader.contracts(needed));
  const inputs = all.flatMap(({ schemaSha256, ...file }) => {
    const subject = parseSubject(file.subject);
    if (untouched.has(subject)) return [];
    const schema = file.schema ?? contractAt(textOf(subject) as StoredText)?.text;
    // Confluent's API may have erased it just now.
    if (schema === undefined) requireTexts([file.subject]);
    return { ...file, schema: schema as string };
  });
  const isOwn = ({ subject }: StoredText): boolean => !hashed.get(subject)?.dependency;
  return { inputs, untouched: [...untouched.values()].filter(isOwn) };
}

function isHashed({ subject, schema, schemaSha256 }: BatchInput): boolean {
  if ((schema === undefined) !== (schemaSha256 === undefined)) return schema === undefined;
  const message = `"${subject.slice(0, 255)}" needs either schema or schemaSha256, and not both.`;
  throw new Refusal('invalid-request', message);
}

function requireTexts(subjects: string[]): void {
  if (subjects.length === 0) return;
  const more = subjects.length > 1 ? ` and ${subjects.length - 1} more` : '';
  throw new Refusal(
    'text-needed',
    `No latest or pending version has the schemaSha256 of "${subjects[0]}"${more}. Send schema for each of "subjects".`,
    { facts: { subjects } },
  );
}

/** Anything out of the ordinary is left to the plan, which may yet find the file unchanged. */
function statesTheSame(file: BatchInput, stored: StoredText): boolean {
  const { path = stored.path, schemaType = 'PROTOBUF', references = [] } = file;
  const pinned = new Map(stored.references.map(({ name, subject }) => [name, subject]));
  const isAsPinned = references.every(
    ({ name, subject, version }) =>
      version === undefined &&
      pinned.get(name) === parseSubject(subject, contextOf(stored.subject)) &&
      pinned.delete(name),
  );
  return (
    isAsPinned &&
    pinned.size === 0 &&
    path === stored.path &&
    schemaType === stored.schemaType &&
    [file.metadata, file.ruleSet, file.supersedes].every((stated) => stated === undefined)
  );
}

/** Those of `files` that import only such files, each at that very version. Imports first. */
function withUntouchedImports(files: ReadonlyMap<string, StoredText>): Map<string, StoredText> {
  const importers = groupBy(
    [...files.values()].flatMap((file) => file.references.map((to) => ({ file, to }))),
    ({ to }) => to.subject,
  );
  const awaited = new Map([...files.values()].map((file) => [file, file.references.length]));
  const found = new Map([...files].filter(([, { references }]) => references.length === 0));
  for (const { subject, version } of found.values()) {
    for (const { file, to } of importers.get(subject) ?? []) {
      if (to.version === version) awaited.set(file, (awaited.get(file) ?? 0) - 1);
      if (awaited.get(file) === 0) found.set(file.subject, file);
    }
  }
  return found;
}
