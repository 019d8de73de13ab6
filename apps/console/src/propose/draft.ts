import type { Contract, SchemaType, Submission } from '#libs/client';
import { FORMATS } from '../core/wording.js';

const MAX_FILE_BYTES = 5 * 1024 * 1024;

const STARTERS: Record<SchemaType, string> = {
  PROTOBUF: 'syntax = "proto3";\n\npackage example.v1;\n\nmessage Example {\n  string id = 1;\n}\n',
  AVRO: json({ type: 'record', name: 'Example', fields: [{ name: 'id', type: 'string' }] }),
  JSON: json({
    type: 'object',
    properties: { id: { type: 'string' } },
    additionalProperties: false,
  }),
};

export interface DraftReference {
  name: string;
  subject: string;
  /** Empty for the latest. */
  version: string;
}

export interface Draft {
  subject: string;
  schema: string;
  schemaType: SchemaType;
  path: string;
  references: DraftReference[];
  description: string;
  breakingReason: string;
  supersedes: number | null;
  /** Those of an unpublished version that it starts from, which it would not inherit. */
  annotations: Pick<Submission, 'metadata' | 'ruleSet'>;
}

/** What the person has set. Everything else follows the version that they start from. */
export type Edits = Partial<Draft> & { subject: string };

export function draftOf(base: Contract | undefined, edits: Edits): Draft {
  const schemaType = edits.schemaType ?? base?.schemaType ?? 'PROTOBUF';
  const start = base?.schemaType === schemaType ? base : undefined;
  return {
    schema: start?.schema ?? STARTERS[schemaType],
    path: start?.path ?? '',
    references: start ? referencesKept(start, edits.schema ?? start.schema) : [],
    description: '',
    breakingReason: '',
    supersedes: base?.state === 'pending' ? base.version : null,
    annotations:
      base && base.state !== 'published' ? { metadata: base.metadata, ruleSet: base.ruleSet } : {},
    ...edits,
    schemaType,
  };
}

/** A Protobuf import that is taken out takes its reference with it, which would hold up a deletion. */
function referencesKept(start: Contract, schema: string): DraftReference[] {
  const isDropped = (name: string): boolean =>
    start.schemaType === 'PROTOBUF' && start.schema.includes(name) && !schema.includes(name);
  return start.references
    .filter(({ name }) => !isDropped(name))
    .map((reference) => ({ ...reference, version: String(reference.version) }));
}

export function submissionOf(draft: Draft): Submission {
  const { subject, schema, schemaType } = draft;
  const references = draft.references.filter(({ name, subject }) => name && subject);
  return {
    subject,
    schema,
    schemaType,
    path: draft.path.trim() || undefined,
    references: references.map((to) => ({ ...to, version: Number(to.version) || undefined })),
    description: draft.description.trim() || undefined,
    breakingReason: draft.breakingReason.trim() || undefined,
    supersedes: draft.supersedes ?? undefined,
    ...draft.annotations,
  };
}

/** A file gives the text and, by its name, the format and a subject if there is none yet. */
export async function editsFrom(file: File, subject: string): Promise<Edits> {
  if (file.size > MAX_FILE_BYTES) throw new Error(`${file.name} is over the limit of 5 MiB.`);
  const types = Object.keys(FORMATS) as SchemaType[];
  const schemaType = types.find((type) =>
    file.name.toLowerCase().endsWith(FORMATS[type].extension),
  );
  const bytes = await file.arrayBuffer();
  try {
    const schema = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return { subject: subject || file.name, schema, ...(schemaType && { schemaType }) };
  } catch (cause) {
    throw new Error(`${file.name} is not UTF-8 text. Save it as UTF-8.`, { cause });
  }
}

function json(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
