import type { ClientLanguage, Schema, SchemaTags, SchemaType } from '#libs/formats';
import type { ClientSubmission } from '../compile/submission.js';
import type { Annotations, Reference, VersionKey } from '../model/types.js';

/** A version number, or this for the latest. */
export const LATEST_NUMBER = -1;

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
  client?: ClientLanguage;
}

/** From `Confluent-Client-Version`. JavaScript's releases without that header send axios's name. */
export function clientLanguageOf(version: unknown, userAgent = ''): ClientLanguage | undefined {
  if (typeof version !== 'string') return userAgent.startsWith('axios/') ? 'javascript' : undefined;
  if (version.startsWith('go/')) return 'go';
  return version.startsWith('javascript/') ? 'javascript' : undefined;
}

/** A client's schema as the core takes it. */
export interface ParsedRegistration extends ClientSubmission {
  /**
   * What a version must share with it. By default a reviewed one needs only the meaning.
   * With `lookup`, any other may name other versions of its imports that mean the same.
   */
  matchMode: 'meaning' | 'lookup' | 'default' | 'text';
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
  /** When its subject left the current tree. */
  retiredAt?: Date | null;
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
