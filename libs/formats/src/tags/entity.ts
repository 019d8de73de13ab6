export const ENTITY_TYPES = ['sr_record', 'sr_field'] as const;

/** The tags that a schema's text puts on one record or field, in the shape of Confluent's API. */
export interface SchemaTags {
  schemaEntity: { entityPath: string; entityType: (typeof ENTITY_TYPES)[number] };
  tags: string[];
}

/** A place in a parsed schema that can carry tags. */
export interface Entity {
  type: SchemaTags['schemaEntity']['entityType'];
  /** What it may be called; the first is what we call it. */
  paths: string[];
  tags(): string[];
  setTags(tags: string[]): void;
}

export interface TaggableDocument {
  entities: Entity[];
  print(): string;
}
