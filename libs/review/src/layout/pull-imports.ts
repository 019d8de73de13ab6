import { besideFile, importsOf, parseLeniently, type SchemaType } from '#libs/formats';
import { contextOf, withContext, type Reference, type SubmissionInput } from '#libs/registry';
import { filesBySubject, type Tree, type TreeLayout } from './tree-layout.js';

/** A contract's file as a person's pull request has it. */
export interface PullFile {
  file: string;
  subject: string;
  path: string;
  schemaType: SchemaType;
  bytes: Buffer;
  text: string;
  /** Those of its latest version. */
  references: Reference[];
  isNew: boolean;
}

/**
 * Says what each import means where its name is no contract's path: what it meant in the latest
 * version, or else the file with that Avro type or at that relative `$ref`.
 */
export async function linkFiles(
  layout: TreeLayout,
  tree: Tree,
  files: readonly PullFile[],
  retired: readonly string[],
): Promise<SubmissionInput[]> {
  const staying = [...filesBySubject(tree).values()]
    .filter(({ contract }) => !retired.includes(contract.subject))
    .map(({ file, contract: { subject, schemaType } }) => ({ file, subject, schemaType }));
  const avroFiles = files.some(isAvro) ? staying.filter(isAvro).map(({ file }) => file) : [];
  const avroTexts = await layout.textsOf(tree, avroFiles);
  const subjects = new Map<string, string>();
  for (const known of [
    ...staying.map((one) => ({ ...one, text: avroTexts.get(one.file) })),
    ...files,
  ]) {
    const { file, subject, text = '' } = known;
    if (known.schemaType === 'JSON') subjects.set(file, subject);
    if (isAvro(known)) subjects.set(avroKey(subject, avroNameOf(text)), subject);
  }

  return files.map(({ file, subject, path, schemaType, bytes, text, references: former }) => {
    const names = new Set(importsOf(schemaType, text).map(({ name }) => name));
    const references = [...names].flatMap((name) => {
      const kept = former.find((to) => to.name === name && !retired.includes(to.subject));
      const key = schemaType === 'AVRO' ? avroKey(subject, name) : besideFile(file, name);
      const target = kept?.subject ?? (schemaType === 'PROTOBUF' ? undefined : subjects.get(key));
      if (target === undefined || target === subject) return [];
      // The tree shows the latest version of this context's files, and the pinned one of others.
      const version = contextOf(target) === contextOf(subject) ? undefined : kept?.version;
      return [{ name, subject: withContext(target), version }];
    });
    return { subject, schema: bytes, schemaType, path, references };
  });
}

function isAvro({ schemaType }: { schemaType: SchemaType }): boolean {
  return schemaType === 'AVRO';
}

function avroKey(subject: string, fullName: string): string {
  return JSON.stringify([contextOf(subject), fullName]);
}

function avroNameOf(text: string): string {
  const { name, namespace } = parseLeniently(text);
  if (typeof name !== 'string') return '';
  return name.includes('.') || typeof namespace !== 'string' || !namespace
    ? name
    : `${namespace}.${name}`;
}
