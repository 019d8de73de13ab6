import type { Choices, Chooser } from '../../json/testing/choices.js';

const NAMES = ['a', 'b', 'ab', 'x1'];
const PATTERNS = ['^a', 'b$', '^[a-z]+$', '\\d', '^(?!a)', '^.{2}$', 'a|1', '\\ba'];
const TYPES = ['object', 'array', 'string', 'integer', 'number', 'boolean', 'null'];
const SCALARS = [null, true, false, 0, 1, 2, 3, -1, 6, 0.5, 1.5, '', ...NAMES, 'abc', '2020-01-01'];

export type Draft = 7 | 2020;

/** A schema that may use any keyword, over so few names and numbers that values often fit it. */
export function generatedSchema(choices: Choices, draft: Draft): object {
  const schemaAt = (place: string, depth: number, mayRefer: boolean): unknown => {
    const kind = depth === 0 ? 0 : choices(`${place} kind`).below(12);
    if (place.includes('/') && choices(`${place} flag`).below(14) === 0) return kind % 2 === 0;
    const inner = (key: string) => schemaAt(`${place}/${key}`, depth - 1, true);
    const beside = (key: string) => schemaAt(`${place}/${key}`, depth - 1, mayRefer);
    const schema: Record<string, unknown> = {};
    const maybe = (keyword: string, oneIn: number, make: (chooser: Chooser) => unknown) => {
      const chooser = choices(`${place} ${keyword}`);
      if (chooser.below(oneIn) === 0) schema[keyword] = make(chooser);
    };
    const some = <Item>({ below }: Chooser, items: Item[]) => items.filter(() => below(3) === 0);
    const several = ({ below }: Chooser, make: (key: string) => unknown) =>
      ['0', '1', '2'].slice(0, 1 + below(3)).map(make);
    const named = (keys: string[], prefix: string, make = inner) =>
      Object.fromEntries(keys.map((key) => [key, make(prefix + key)]));
    const count = ({ below }: Chooser) => below(3);

    if (kind <= 2) {
      maybe('type', 1, (c) => (c.below(3) ? c.pick(TYPES) : [...new Set([c.pick(TYPES), 'null'])]));
      maybe('enum', 6, (c) => [...new Set([c.pick(SCALARS), ...some(c, SCALARS)])]);
      for (const keyword of ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum']) {
        maybe(keyword, 8, (c) => c.pick([0, 1, 1.5, 3]));
      }
      maybe('multipleOf', 8, (c) => c.pick([0.5, 1, 2, 3]));
      for (const keyword of ['minLength', 'maxLength']) maybe(keyword, 6, count);
      maybe('pattern', 5, (c) => c.pick(PATTERNS));
      maybe('format', 20, (c) => c.pick(['date', 'email']));
    } else if (kind <= 6) {
      if (choices(`${place} type`).below(8)) schema.type = 'object';
      maybe('properties', 1, (c) =>
        named(
          NAMES.filter(() => c.below(2)),
          '',
        ),
      );
      maybe('required', 2, (c) => some(c, NAMES));
      maybe('patternProperties', 4, (c) => named([c.pick(PATTERNS)], 'p'));
      maybe('additionalProperties', 2, (c) => (c.below(2) ? false : inner('rest')));
      maybe('propertyNames', 10, (c) => ({ pattern: c.pick(PATTERNS) }));
      for (const keyword of ['minProperties', 'maxProperties']) maybe(keyword, 10, count);
      maybe(draft === 7 ? 'dependencies' : 'dependentRequired', 8, (c) => ({ a: some(c, NAMES) }));
      if (draft === 2020) maybe('dependentSchemas', 10, () => named(['b'], 'd', beside));
    } else if (kind <= 8) {
      if (choices(`${place} type`).below(8)) schema.type = 'array';
      maybe(draft === 7 ? 'items' : 'prefixItems', 3, (c) => several(c, inner));
      maybe(draft === 7 && schema.items ? 'additionalItems' : 'items', 2, () => inner('rest'));
      // Beside a tuple, ajv takes an empty array to contain anything.
      const isTuple = Array.isArray(schema.items) || 'prefixItems' in schema;
      if (!isTuple) maybe('contains', 3, () => inner('contains'));
      maybe('uniqueItems', 5, () => true);
      for (const keyword of ['minItems', 'maxItems']) maybe(keyword, 5, count);
      if (draft === 2020) for (const name of ['minContains', 'maxContains']) maybe(name, 8, count);
    }
    if (kind >= 9) {
      const chooser = choices(`${place} combination`);
      schema[chooser.pick(['allOf', 'anyOf', 'oneOf'])] = several(chooser, beside);
    }
    if (depth > 0) {
      maybe('not', 14, () => beside('not'));
      maybe('if', 10, () => beside('if'));
      if ('if' in schema) for (const key of ['then', 'else']) maybe(key, 2, () => beside(key));
      if (draft === 2020) maybe('unevaluatedProperties', 10, () => false);
    }
    if (mayRefer) maybe('$ref', 12, (c) => c.pick(['#', '#/$defs/shared']));
    return schema;
  };
  return {
    ...(draft === 2020 && { $schema: 'https://json-schema.org/draft/2020-12/schema' }),
    ...(schemaAt('#', choices('depth').pick([1, 2, 2, 3]), false) as object),
    $defs: { shared: schemaAt('shared', 1, false) },
  };
}

export function generatedValue(chooser: Chooser, depth = 3): unknown {
  const kind = depth === 0 ? 0 : chooser.below(5);
  const inner = () => generatedValue(chooser, depth - 1 - chooser.below(depth));
  if (kind <= 1) return chooser.pick(SCALARS);
  if (kind === 2) return Array.from({ length: chooser.below(4) }, inner);
  const names = [...NAMES, 'c'].filter(() => chooser.below(3) === 0);
  return Object.fromEntries(names.map((name) => [name, inner()]));
}
