import type { Schema, SchemaTags, SchemaType } from '#libs/formats';
import type { Metadata, Reference, RuleSet, VersionKey } from '../model/types.js';

/** A version number, or this for the latest. */
export const LATEST_NUMBER = -1;

/** What a schema carries besides its text and references. */
export interface Annotations {
  metadata: Metadata | null;
  ruleSet: RuleSet | null;
}

/** A schema as a Kafka client sends it. */
export interface SchemaRequest extends Annotations {
  schemaType: SchemaType;
  schema: string;
  /** A subject may be relative to the referrer's context, and a version may be `LATEST_NUMBER`. */
  references: Reference[];
  id?: number;
  /** `LATEST_NUMBER` asks for the latest version if it matches, and else for the next. */
  version?: number;
  normalize: boolean;
  retagging?: Retagging;
}

export interface Retagging {
  add: SchemaTags[];
  remove: SchemaTags[];
  /** Whether the previous version's inline tags carry over. */
  propagate: boolean;
}

/** A version that has an id: published, or deleted since. Confluent's API shows no other. */
export interface Listed extends VersionKey {
  id: number;
  deleted: boolean;
  disabled: boolean;
}

export interface Registered extends Listed, Annotations {
  guid: string;
  schemaType: SchemaType;
  schema: string;
  /** As clients want them: relative to the context, with those of built-in imports. */
  references: Reference[];
  digest: string;
  publishedAt: Date;
  /** Only of a built-in file, which is stored nowhere. */
  compiled?: Schema;
}

/** Which versions a listing takes. */
export type Deletedness = 'live' | 'all' | 'deleted';

export interface Slice {
  offset: number;
  limit?: number;
}

export function isAmong(which: Deletedness, { deleted }: Pick<Listed, 'deleted'>): boolean {
  return which === 'all' || deleted === (which === 'deleted');
}

export function sliced<Item>(items: readonly Item[], { offset, limit }: Slice): Item[] {
  return items.slice(offset, limit === undefined ? undefined : offset + limit);
}
