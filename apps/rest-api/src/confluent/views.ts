import type { Aliased, Registered } from '#libs/registry';
import { memoized, represent, type Representation } from '../http/representation.js';
import type { ConfluentSchema } from './bodies.js';
import type { MediaType } from './media.js';

/** One way to show an item, under each name that a client may ask for. */
export type View<Item> = Record<MediaType, (item: Item) => Representation>;

/** Null and empty members are left out, as are those named in `without`. */
export function schemaJson(found: Aliased, ...without: (keyof Registered)[]): ConfluentSchema {
  const { subject, version, id, guid, schemaType, references, metadata, ruleSet, schema } = found;
  const members = {
    subject,
    version,
    id,
    guid,
    schemaType,
    references: references.length > 0 ? references : undefined,
    metadata: metadata ?? undefined,
    ruleSet: ruleSet ?? undefined,
    schema,
    ts: found.publishedAt.getTime(),
    deleted: found.deleted,
    aliases: found.aliases,
  };
  return { ...members, ...Object.fromEntries(without.map((name) => [name, undefined])) };
}

function viewOf(print: (found: Registered) => string): View<Registered> {
  const as = (type: MediaType): ((found: Registered) => Representation) =>
    memoized((found) => represent(type, print(found)));
  return {
    'application/vnd.schemaregistry.v1+json': as('application/vnd.schemaregistry.v1+json'),
    'application/vnd.schemaregistry+json': as('application/vnd.schemaregistry+json'),
    'application/json': as('application/json'),
  };
}

function jsonView(...without: (keyof Registered)[]): View<Registered> {
  return viewOf((found) => JSON.stringify(schemaJson(found, ...without)));
}

export const WHOLE = jsonView();
export const BY_ID = jsonView('id');
export const BY_GUID = jsonView('id', 'subject', 'version');
export const REGISTRATION = jsonView('subject');
export const BARE_TEXT = viewOf(({ schema }) => schema);
