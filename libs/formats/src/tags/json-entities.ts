import { parseJson } from '../json/parse.js';
import { printJson } from '../json/print.js';
import { itemsOf, type Json, memberOf, membersOf, textOf } from '../json/value.js';
import type { Entity, TaggableDocument } from './entity.js';

const TAGS = 'confluent:tags';

export function avroDocument(text: string): TaggableDocument {
  return documentOf(text, (root) => avroEntities(root, ''));
}

export function jsonSchemaDocument(text: string): TaggableDocument {
  return documentOf(text, (root) => jsonSchemaEntities(root, ''));
}

function documentOf(text: string, entitiesOf: (root: Json) => Iterable<Entity>): TaggableDocument {
  const root = parseJson(text, '');
  return {
    entities: [...entitiesOf(root)],
    print: () => printJson(root, { sortKeys: false, spell: (number) => number }),
  };
}

/** `acme.Order` and `acme.Order.id`, with or without the namespace. */
function* avroEntities(json: Json | undefined, outerNamespace: string): Generator<Entity> {
  for (const branch of itemsOf(json)) yield* avroEntities(branch, outerNamespace);
  if (json?.kind !== 'object') return;
  for (const key of ['items', 'values']) yield* avroEntities(memberOf(json, key), outerNamespace);
  if (memberOf(json, 'fields') === undefined) return;
  const name = textOf(memberOf(json, 'name')) ?? '';
  const namespace = textOf(memberOf(json, 'namespace')) ?? outerNamespace;
  const paths = namespace === '' ? [name] : [`${namespace}.${name}`, name];
  yield* entityAt(json, 'sr_record', paths);
  for (const field of itemsOf(memberOf(json, 'fields'))) {
    const fieldPaths = paths.map((path) => `${path}.${textOf(memberOf(field, 'name'))}`);
    yield* entityAt(field, 'sr_field', fieldPaths);
    yield* avroEntities(memberOf(field, 'type'), namespace);
  }
}

/** A path names each step down, as in `object.lines.array.object.sku`. */
function* jsonSchemaEntities(json: Json | undefined, at: string): Generator<Entity> {
  if (json?.kind !== 'object') return;
  const isObject = json.members.has('properties') || textOf(memberOf(json, 'type')) === 'object';
  if (isObject) yield* entityAt(json, 'sr_record', [`${at}object`]);
  for (const [name, property] of membersOf(memberOf(json, 'properties'))) {
    yield* entityAt(property, 'sr_field', [`${at}object.${name}`]);
    yield* jsonSchemaEntities(property, `${at}object.${name}.`);
  }
  yield* jsonSchemaEntities(memberOf(json, 'items'), `${at}array.`);
  yield* jsonSchemaEntities(memberOf(json, 'not'), `${at}not.`);
  for (const key of ['if', 'then', 'else']) {
    yield* jsonSchemaEntities(memberOf(json, key), `${at}conditional.${key}.`);
  }
  for (const key of ['allOf', 'anyOf', 'oneOf']) {
    for (const [index, branch] of itemsOf(memberOf(json, key)).entries()) {
      yield* jsonSchemaEntities(branch, `${at}${key.toLowerCase()}.${index}.`);
    }
  }
  for (const key of ['definitions', '$defs']) {
    for (const [name, definition] of membersOf(memberOf(json, key))) {
      yield* jsonSchemaEntities(definition, `${at}${isObject ? 'object.' : ''}${key}.${name}.`);
    }
  }
}

function* entityAt(json: Json, type: Entity['type'], paths: string[]): Generator<Entity> {
  if (json.kind !== 'object') return;
  const { members, place } = json;
  yield {
    type,
    paths,
    tags: () => itemsOf(members.get(TAGS)).flatMap((item) => textOf(item) ?? []),
    setTags(tags) {
      const items = tags.map((value): Json => ({ kind: 'string', value, place }));
      if (tags.length === 0) members.delete(TAGS);
      else members.set(TAGS, { kind: 'array', items, place });
    },
  };
}
