import { shorten } from '../json/errors.js';
import { printJson } from '../json/print.js';
import {
  isTrue,
  itemsOf,
  type Json,
  memberOf,
  membersOf,
  positionOf,
  textOf,
} from '../json/value.js';
import type { Definition, Member, Outline, Root } from '../types.js';
import { idKeywordOf } from './dialect.js';
import type { Document } from './documents.js';
import { resolve, type Shape, unfold } from './shape.js';

const LONGEST_NAME = 255;
const MAX_ROOTS = 100;
const JOINERS = { allOf: ' & ', anyOf: ' | ', oneOf: ' | ' };

export function outlineOf({ root, dialect }: Document): Outline {
  return {
    namespace: textOf(memberOf(root, idKeywordOf(dialect))) ?? null,
    comment: notesOf(root).comment,
    definitions: definitionsOf(root, rootNameOf(root)),
  };
}

export function rootNameOf(root: Json): string {
  return titleOf(root) ?? 'root';
}

function titleOf(schema: Json): string | undefined {
  return textOf(memberOf(schema, 'title')) || undefined;
}

/** Every object and enum in a schema, named by its definition or by the properties above it. */
export function definitionsOf(root: Json, rootName: string): Definition[] {
  const found = new Map<string, Definition>();
  const visit = (schema: Json, longName: string): void => {
    const name = shorten(longName, LONGEST_NAME);
    const definition = definitionOf(schema, name);
    const earlier = found.get(name);
    if (definition && !earlier) found.set(name, definition);
    else definition?.members.forEach((member) => earlier?.members.push(member));
    for (const [innerName, inner] of innerSchemasOf(schema, name)) visit(inner, innerName);
  };
  visit(root, rootName);
  return [...found.values()];
}

function innerSchemasOf(schema: Json, name: string): [string, Json][] {
  const listed = (keyword: string): Json[] => itemsOf(memberOf(schema, keyword));
  const single = ['items', 'additionalProperties'].flatMap(
    (keyword) => memberOf(schema, keyword) ?? [],
  );
  const branches = ['anyOf', 'oneOf', 'items', 'prefixItems'].flatMap(listed);
  return [
    ...membersOf(memberOf(schema, 'properties')).map(([key, inner]): [string, Json] => [
      `${name}.${key}`,
      inner,
    ]),
    ...[...listed('allOf'), ...single].map((inner): [string, Json] => [name, inner]),
    ...branches.map((inner): [string, Json] => [titleOf(inner) ?? name, inner]),
    ...['definitions', '$defs'].flatMap((keyword) => membersOf(memberOf(schema, keyword))),
  ];
}

function definitionOf(schema: Json, name: string): Definition | undefined {
  const properties = memberOf(schema, 'properties');
  const values = memberOf(schema, 'enum');
  if (properties) {
    const required = new Set(itemsOf(memberOf(schema, 'required')).map(textOf));
    const members = membersOf(properties).map(([key, inner]) =>
      memberFrom(inner, key, `${required.has(key) ? 'required ' : ''}${describeType(inner)}`),
    );
    return { kind: 'message', name, ...notesOf(schema), members };
  }
  if (!values) return undefined;
  const members = itemsOf(values).map((value) =>
    memberFrom(value, textOf(value) ?? written(value), null),
  );
  return { kind: 'enum', name, ...notesOf(schema), members };
}

function memberFrom(json: Json, name: string, type: string | null): Member {
  return { name, number: null, type, ...notesOf(json) };
}

function notesOf(json: Json): Pick<Member, 'comment' | 'deprecated' | 'line'> {
  return {
    comment: textOf(memberOf(json, 'description')) ?? null,
    deprecated: isTrue(memberOf(json, 'deprecated')),
    line: json.place.line,
  };
}

function written(json: Json): string {
  return printJson(json, { sortKeys: false, spell: String });
}

/** As a person would write it: `array<string>`, `Money | null`, `string (date)`. */
function describeType(schema: Json): string {
  const reference = textOf(memberOf(schema, '$ref'));
  if (reference !== undefined) return reference.replace(/^#\/(definitions|\$defs)\//, '');
  const constant = memberOf(schema, 'const');
  if (constant) return written(constant);
  if (memberOf(schema, 'enum')) return 'enum';
  const type = memberOf(schema, 'type');
  if (type) {
    const names = new Set((type.kind === 'array' ? type.items : [type]).map(textOf));
    return [...names].map((name) => describeNamed(schema, name ?? 'any')).join(' | ');
  }
  for (const [keyword, joiner] of Object.entries(JOINERS)) {
    const parts = itemsOf(memberOf(schema, keyword));
    if (parts.length > 0) return parts.map(describeType).join(joiner);
  }
  if (memberOf(schema, 'properties')) return 'object';
  return schema.kind === 'boolean' && !schema.value ? 'none' : 'any';
}

function describeNamed(schema: Json, type: string): string {
  const [items, format] = [memberOf(schema, 'items'), textOf(memberOf(schema, 'format'))];
  if (type === 'array' && items?.kind === 'object') return `array<${describeType(items)}>`;
  return format && type !== 'null' ? `${type} (${shorten(format)})` : type;
}

export function symbolsOf(root: Json): string[] {
  return definitionsOf(root, rootNameOf(root)).flatMap(({ name, members }) => [
    name,
    ...members.map((member) => `${name}.${member.name}`),
  ]);
}

/** The object at the top, or each object of a union at the top. */
export function rootsOf(root: Json, shape: Shape): Root[] {
  const top = resolve(shape);
  const isUnion = top.kind === 'combined' && top.criterion !== 'allOf';
  return (isUnion ? top.parts.slice(0, MAX_ROOTS) : [top]).flatMap((branch) => {
    const objects = unfold(branch, ({ criterion }) => criterion === 'allOf').filter(
      (part) => part.kind === 'object',
    );
    if (objects.length === 0) return [];
    const fields = new Set(objects.flatMap(({ properties }) => [...properties.keys()]));
    const name = titleOf(resolve(branch).source) ?? rootNameOf(root);
    return [{ name, fields: [...fields], ...positionOf(isUnion ? branch.source : root) }];
  });
}
