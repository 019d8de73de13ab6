import type { SchemaType } from '../types.js';
import type { Entity, SchemaTags, TaggableDocument } from './entity.js';
import { avroDocument, jsonSchemaDocument } from './json-entities.js';
import { protobufDocument } from './protobuf-entities.js';

export { ENTITY_TYPES, type SchemaTags } from './entity.js';

const DOCUMENTS: Record<SchemaType, (canonical: string) => TaggableDocument> = {
  AVRO: avroDocument,
  JSON: jsonSchemaDocument,
  PROTOBUF: protobufDocument,
};

export class TagError extends Error {}

export interface TagEdits {
  /** From another version. Those of a record or field that is gone are dropped. */
  carried: SchemaTags[];
  add: SchemaTags[];
  remove: SchemaTags[];
}

/** Confluent's inline tags, from a canonical text. */
export function tagsOf(schemaType: SchemaType, canonical: string): SchemaTags[] {
  return entitiesIfReadable(schemaType, canonical).flatMap((entity) => {
    const schemaEntity = { entityPath: entity.paths[0] ?? '', entityType: entity.type };
    const tags = entity.tags();
    return tags.length === 0 ? [] : [{ schemaEntity, tags }];
  });
}

/** What came from another registry may be beyond our parsers. */
function entitiesIfReadable(schemaType: SchemaType, text: string): Entity[] {
  try {
    return DOCUMENTS[schemaType](text).entities;
  } catch {
    return [];
  }
}

/** The schema must compile. @throws TagError if a path names nothing. */
export function retag(schemaType: SchemaType, canonical: string, edits: TagEdits): string {
  const document = DOCUMENTS[schemaType](canonical);
  const byPath = new Map(
    document.entities
      .toReversed()
      .flatMap((entity) => entity.paths.map((path) => [`${entity.type} ${path}`, entity] as const)),
  );
  const find = ({ schemaEntity: { entityType, entityPath } }: SchemaTags): Entity | undefined =>
    byPath.get(`${entityType} ${entityPath.replace(/^\./, '')}`);
  const entityOf = (edit: SchemaTags): Entity => {
    const entity = find(edit);
    if (entity !== undefined) return entity;
    const { entityType, entityPath } = edit.schemaEntity;
    throw new TagError(`No ${entityType} has the path '${entityPath}'.`);
  };
  for (const edit of [...edits.carried.filter(find), ...edits.add]) {
    const entity = entityOf(edit);
    entity.setTags([...new Set([...entity.tags(), ...edit.tags])]);
  }
  for (const edit of edits.remove) {
    const [entity, removed] = [entityOf(edit), new Set(edit.tags)];
    entity.setTags(entity.tags().filter((tag) => !removed.has(tag)));
  }
  return document.print();
}
