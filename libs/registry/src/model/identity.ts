import { createHash, type Hash } from 'node:crypto';
import { sha256, type SchemaType } from '#libs/formats';
import type { Annotations, Metadata, Reference } from './types.js';
import type { ContentKey } from './ports.js';
import { contextOf, splitSubject } from './subject.js';

export interface Identifiable extends Annotations {
  schemaType: SchemaType;
  canonical: string;
  references: readonly Reference[];
}

/** Both values are stored, so what goes into them never changes. */
export function identify(
  context: string,
  schema: Identifiable,
): { identity: string; guid: string } {
  const { schemaType, canonical, metadata, ruleSet } = schema;
  const references = schema.references.map((reference) => relativeTo(context, reference));
  const parts = [schemaType, references, metadata, ruleSet, canonical];
  return { identity: sha256(sortedJson(parts)), guid: guidOf({ ...schema, references }) };
}

export function contentKeyOf(version: { subject: string; identity: string }): ContentKey {
  return { context: contextOf(version.subject), identity: version.identity };
}

/** A reference within the context is written without it, unless a client sent it otherwise. */
export function relativeTo(context: string, reference: Reference): Reference {
  const { name, subject, version, spelling } = reference;
  const parts = splitSubject(subject);
  if (parts.context === context) return { name, subject: spelling ?? parts.name, version };
  return { name, subject: `:${parts.context}:${parts.name}`, version };
}

function guidOf({ canonical, references, metadata, ruleSet }: Identifiable): string {
  const hash = createHash('md5').update(canonical);
  for (const { name, subject, version } of references) {
    const number = Buffer.alloc(4);
    number.writeInt32BE(version);
    hash.update(name).update(subject).update(number);
  }
  if (metadata !== null) addMetadata(hash, metadata);
  if (ruleSet !== null) hash.update(sortedJson(ruleSet));
  return hash.digest('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function addMetadata(hash: Hash, { tags = {}, properties = {}, sensitive = [] }: Metadata): void {
  const words = [
    ...sortedEntries(tags).flatMap(([path, names]) => [path, ...names.toSorted()]),
    ...sortedEntries(properties).flat(),
    ...sensitive.toSorted(),
  ];
  for (const word of words) hash.update(word);
}

function sortedEntries<Value>(record: Record<string, Value>): [string, Value][] {
  return Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1));
}

function sortedJson(value: unknown): string {
  return JSON.stringify(value, (_key, member: unknown) =>
    typeof member === 'object' && member !== null && !Array.isArray(member)
      ? Object.fromEntries(sortedEntries(member as Record<string, unknown>))
      : member,
  );
}
