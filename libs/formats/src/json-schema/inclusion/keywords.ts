import { spellByValue } from '../../json/numbers.js';
import { BY_VALUE, printJson } from '../../json/print.js';
import { isTrue, itemsOf, type Json, membersOf, textOf } from '../../json/value.js';
import type { Dialect } from '../dialect.js';
import {
  all,
  among,
  any,
  constraint,
  type Constraint,
  items,
  member,
  members,
  not,
  NOTHING,
  ofType,
  one,
  opaque,
  required,
  type Value,
  type ValueType,
  when,
} from './constraint.js';
import { FORMAT_SAMPLES } from './formats.js';

/** The schema that holds a keyword. */
export interface SchemaObject {
  dialect: Dialect;
  get: (keyword: string) => Json | undefined;
  schema: (json: Json) => Constraint;
}

/** A value of the wrong kind gives no constraint: compiling has refused those that matter. */
type Translate = (value: Json, object: SchemaObject) => Constraint[];

interface Keyword {
  name: string;
  translate: Translate;
  since?: Dialect;
  until?: Dialect;
}

/** Every keyword that constrains a value, but for references and `unevaluated…`. */
export const KEYWORDS: readonly Keyword[] = [
  { name: 'type', translate: type },
  { name: 'enum', translate: (value) => [enumOf(itemsOf(value))] },
  { name: 'const', translate: (value) => [enumOf([value])], since: 6 },
  { name: 'minimum', translate: bound(false, 'exclusiveMinimum') },
  { name: 'maximum', translate: bound(true, 'exclusiveMaximum') },
  { name: 'exclusiveMinimum', translate: bound(false) },
  { name: 'exclusiveMaximum', translate: bound(true) },
  { name: 'multipleOf', translate: multipleOf },
  { name: 'minLength', translate: size('string', false) },
  { name: 'maxLength', translate: size('string', true) },
  { name: 'pattern', translate: (value) => [matching(textOf(value) ?? '')] },
  { name: 'format', translate: format },
  { name: 'minProperties', translate: size('object', false) },
  { name: 'maxProperties', translate: size('object', true) },
  { name: 'required', translate: requiredNames },
  { name: 'properties', translate: eachMember(member) },
  { name: 'patternProperties', translate: eachMember((key, v) => members(matching(key), v)) },
  { name: 'additionalProperties', translate: additionalProperties },
  { name: 'propertyNames', translate: (v, o) => [members(not(o.schema(v)), NOTHING)], since: 6 },
  { name: 'dependencies', translate: dependencies, until: 7 },
  { name: 'dependentRequired', translate: dependencies, since: 2019 },
  { name: 'dependentSchemas', translate: dependencies, since: 2019 },
  { name: 'minItems', translate: size('array', false) },
  { name: 'maxItems', translate: size('array', true) },
  { name: 'uniqueItems', translate: uniqueItems },
  { name: 'prefixItems', translate: tuple, since: 2020 },
  { name: 'items', translate: itemsKeyword },
  { name: 'additionalItems', translate: additionalItems, until: 2019 },
  { name: 'contains', translate: contains, since: 6 },
  { name: 'minContains', translate: minContains, since: 2019 },
  { name: 'maxContains', translate: maxContains, since: 2019 },
  { name: 'allOf', translate: (value, { schema }) => [all(itemsOf(value).map(schema))] },
  { name: 'anyOf', translate: (value, { schema }) => [any(itemsOf(value).map(schema))] },
  { name: 'oneOf', translate: (value, { schema }) => [one(itemsOf(value).map(schema))] },
  { name: 'not', translate: (value, { schema }) => [not(schema(value))] },
  { name: 'then', translate: conditional((condition) => condition), since: 7 },
  { name: 'else', translate: conditional(not), since: 7 },
];

function type(value: Json, { get }: SchemaObject): Constraint[] {
  const names = (value.kind === 'array' ? value.items : [value]).map(textOf);
  const types = names.flatMap((name) => (name === 'number' ? ['integer', 'fraction'] : name));
  const declared = ofType(...(types as ValueType[]));
  // OpenAPI's keyword, which some validators of JSON Schema follow.
  if (!isTrue(get('nullable'))) return [declared];
  return [any([declared, all([ofType('null'), opaque('nullable')])])];
}

function enumOf(listed: Json[]): Constraint {
  const exact = among(listed.filter(isExact).map(valueOf));
  const others = listed.filter((json) => !isExact(json));
  if (others.length === 0) return exact;
  return any([exact, ...others.map((json) => opaque(printJson(json, BY_VALUE)))]);
}

/** Whether doubles hold all its numbers as they are written. */
function isExact(json: Json): boolean {
  if (json.kind === 'number') return spellByValue(json.text) === spellByValue(`${+json.text}`);
  return itemsOf(json).every(isExact) && membersOf(json).every(([, inner]) => isExact(inner));
}

function valueOf(json: Json): Value {
  return JSON.parse(printJson(json, BY_VALUE)) as Value;
}

/** Draft 4 makes a bound exclusive by a flag beside it. Later drafts have a keyword of its own. */
function bound(isUpper: boolean, flag?: string): Translate {
  return (value, { get }) => {
    if (value.kind !== 'number') return [];
    const isExclusive = flag === undefined || isTrue(get(flag));
    const limit = Number(value.text);
    const rounded = constraint({ kind: 'bound', of: 'number', limit, isUpper, isExclusive });
    return [{ ...rounded, label: rounded.label + spellByValue(value.text) }];
  };
}

function multipleOf(value: Json): Constraint[] {
  if (value.kind !== 'number') return [];
  const step = Number(value.text);
  if (step <= 0 || !isExact(value)) return [opaque(`multipleOf ${value.text}`)];
  return [constraint({ kind: 'multipleOf', of: 'number', step })];
}

function size(of: 'string' | 'array' | 'object', isUpper: boolean): Translate {
  return (value) =>
    value.kind === 'number' ? [constraint({ kind: 'size', of, limit: +value.text, isUpper })] : [];
}

function matching(pattern: string): Constraint {
  return constraint({ kind: 'pattern', of: 'string', pattern });
}

function format(value: Json): Constraint[] {
  const name = textOf(value) ?? '';
  const sample = FORMAT_SAMPLES.get(name);
  if (sample === undefined) return [];
  return [{ ...constraint({ kind: 'format', of: 'string', sample }), label: `format ${name}` }];
}

function requiredNames(value: Json): Constraint[] {
  return itemsOf(value).flatMap((name) => (name.kind === 'string' ? required(name.value) : []));
}

function eachMember(make: (key: string, value: Constraint) => Constraint): Translate {
  return (value, { schema }) => membersOf(value).map(([key, inner]) => make(key, schema(inner)));
}

function additionalProperties(value: Json, { get, schema }: SchemaObject): Constraint[] {
  const keysOf = (keyword: string): string[] => membersOf(get(keyword)).map(([key]) => key);
  const listed = any([among(keysOf('properties')), ...keysOf('patternProperties').map(matching)]);
  return [members(not(listed), schema(value))];
}

function dependencies(value: Json, { schema }: SchemaObject): Constraint[] {
  return membersOf(value).map(([name, needed]) => ({
    ...when(
      all([ofType('object'), required(name)]),
      needed.kind === 'array' ? all(requiredNames(needed)) : schema(needed),
    ),
    source: needed,
  }));
}

function uniqueItems(value: Json): Constraint[] {
  return isTrue(value) ? [constraint({ kind: 'unique', of: 'array' })] : [];
}

function tuple(value: Json, { schema }: SchemaObject): Constraint[] {
  return itemsOf(value).map((item, index) => items(index, index + 1, schema(item)));
}

function itemsKeyword(value: Json, object: SchemaObject): Constraint[] {
  if (value.kind === 'array') return tuple(value, object);
  const from = object.dialect === 2020 ? itemsOf(object.get('prefixItems')).length : 0;
  return [items(from, Infinity, object.schema(value))];
}

function additionalItems(value: Json, { get, schema }: SchemaObject): Constraint[] {
  const listed = get('items');
  return listed?.kind === 'array' ? [items(listed.items.length, Infinity, schema(value))] : [];
}

function containing(count: number, { get, schema }: SchemaObject): Constraint[] {
  const wanted = get('contains');
  if (wanted === undefined || !(count >= 1)) return [];
  return [constraint({ kind: 'contains', of: 'array', count: Math.floor(count) }, schema(wanted))];
}

function contains(_value: Json, object: SchemaObject): Constraint[] {
  return object.dialect >= 2019 && object.get('minContains') ? [] : containing(1, object);
}

function minContains(value: Json, object: SchemaObject): Constraint[] {
  return value.kind === 'number' ? containing(Number(value.text), object) : [];
}

function maxContains(value: Json, object: SchemaObject): Constraint[] {
  const tooMany = value.kind === 'number' ? containing(Number(value.text) + 1, object) : [];
  return tooMany.map((many) => when(ofType('array'), not(many)));
}

function conditional(choose: (condition: Constraint) => Constraint): Translate {
  return (value, { get, schema }) => {
    const condition = get('if');
    return condition ? [when(choose(schema(condition)), schema(value))] : [];
  };
}
