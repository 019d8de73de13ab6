import { describe, expect, it } from '@jest/globals';
import { raw } from '../json/testing/harness.js';
import { jsonSchemaFormat } from './index.js';
import {
  DRAFT_2019,
  DRAFT_2020,
  DRAFT_4,
  DRAFT_6,
  json,
  NUMBER,
  open,
  STRING,
} from './testing/schemas.js';

describe('JSON Schema validity', () => {
  it.each([
    true,
    { $schema: 'https://example.com/unknown', custom: 1 },
    { ...DRAFT_4, minimum: 1, exclusiveMinimum: true },
    { ...DRAFT_2019, items: [STRING], additionalItems: { $recursiveRef: '#' } },
    { ...DRAFT_2020, $ref: '#name', $defs: { a: { $anchor: 'name' } } },
    {
      $id: 'https://example.com/a/b.json',
      not: { $ref: 'c.json' },
      definitions: { c: { $id: 'c.json' } },
    },
    { not: { $ref: '#/definitions/a~1b%20c' }, definitions: { 'a/b c': STRING } },
    open({ $ref: STRING, schema: { $ref: DRAFT_6.$schema } }, { default: { $ref: 'data.json' } }),
    { pattern: '(?i)a++(?>b)' },
  ])('accepts %j', async (schema) => {
    expect((await json.analyse(schema)).lint).toEqual([]);
    expect(jsonSchemaFormat.importsOf(JSON.stringify(schema))).toEqual([]);
  });

  it.each([
    [raw('/* no */ {}'), 'comments are not allowed'],
    [raw('{"type": "object"'), 'not closed'],
    ['string', 'a string is not a schema'],
    [{ type: 'text' }, '"text" is not a type'],
    [
      open({ a: { ...STRING, required: true } }),
      'At #/properties/a/required, an array is expected',
    ],
    [{ title: 1 }, 'a string is expected'],
    [{ minLength: 1.5 }, 'not a count'],
    [{ exclusiveMinimum: true }, 'a number is expected'],
    [{ ...DRAFT_4, exclusiveMinimum: 1 }, 'a boolean is expected'],
    [{ ...DRAFT_4, not: true }, 'a boolean is not a schema'],
    [{ ...DRAFT_2020, items: [STRING] }, 'takes one schema in "items"'],
    [{ patternProperties: { '(': {} } }, 'not a regular expression'],
    [{ $ref: '#/definitions/none' }, 'points to nothing'],
    [{ $ref: 'https://example.com/a.json' }, 'no reference supplies "https://example.com/a.json"'],
    [{ $id: 'x'.repeat(3000) }, 'longer than 2000'],
    [raw(`${'{"not":'.repeat(600)}{}${'}'.repeat(600)}`), 'deeper than 500'],
  ])('refuses case %#', async (schema, message) => {
    expect(await json.errors(schema)).toMatchObject([
      { message: expect.stringContaining(message), fix: expect.any(String), line: 1 },
    ]);
  });

  it.each([DRAFT_4, DRAFT_6, {}, DRAFT_2019, DRAFT_2020])(
    'warns of what only the meta-schema forbids, in %j',
    async (draft) => {
      const { lint } = await json.analyse({ ...draft, minLength: -1 });

      expect(lint).toMatchObject([
        { rule: 'META_SCHEMA_VIOLATION', message: expect.stringContaining('#/minLength') },
      ]);
    },
  );

  it('warns of text after the schema', async () => {
    const { schema, lint } = await json.analyse(raw('{}}'));

    expect(schema.canonical).toBe('{}');
    expect(lint).toMatchObject([{ rule: 'TRAILING_TEXT', column: 3 }]);
  });

  it('takes the deepest definition that JSON may hold', async () => {
    const deep = `${'{"items":'.repeat(995)}{}${'}'.repeat(995)}`;

    expect(await json.errors(raw(`{"definitions":{"a":${deep}}}`))).toEqual([]);
  });
});

describe('JSON Schema references', () => {
  async function diamond(leaf: object) {
    const base = { 'base.json': await json.compile({ definitions: { id: leaf } }, {}, 'base') };
    const side = await json.compile(open({ id: { $ref: 'base.json#/definitions/id' } }), base);
    return json.compile(
      open(
        { l: { $ref: 'dir/left.json' }, r: { $ref: './right.json' } },
        { $id: 'https://example.com/top.json' },
      ),
      { 'dir/left.json': side, 'right.json': side },
    );
  }

  it('lists each other file once', () => {
    const text = '{"allOf":[\n{"$ref":"a.json#/x"},{"$ref":"a.json"},{"$ref":"#/y"}]}';

    expect(jsonSchemaFormat.importsOf(text)).toEqual([{ name: 'a.json', line: 2, column: 9 }]);
    expect(jsonSchemaFormat.importsOf('{')).toEqual([]);
  });

  it('sees a change at the bottom of a diamond', async () => {
    const [before, after] = [await diamond(STRING), await diamond(NUMBER)];

    expect(after.fingerprint).not.toBe(before.fingerprint);
    expect(jsonSchemaFormat.compare(before, after, { direction: 'backward' }).breaks).toMatchObject(
      [{ rule: 'TYPE_CHANGED', path: 'base' }],
    );
  });
});

describe('JSON Schema identity', () => {
  const text =
    '{ "b": 1.50, "2": 1e3, "1": 12345678901234567890123, "__proto__": {"z": 1, "a": "\\u00e9"} }';

  it('prints compactly, and sorts keys only in the normal form', async () => {
    const schema = await json.compile(raw(text));

    expect(schema.canonical).toBe(
      '{"b":1.50,"2":1E+3,"1":12345678901234567890123,"__proto__":{"z":1,"a":"é"}}',
    );
    expect(jsonSchemaFormat.render(schema, 'normalized')).toBe(
      '{"1":12345678901234567890123,"2":1E+3,"__proto__":{"a":"é","z":1},"b":1.50}',
    );
  });

  it('has a fingerprint that ignores spelling alone, and never changes', async () => {
    const fingerprint = async (schema: unknown) => (await json.compile(schema)).fingerprint;
    const pinned = '32abff52a27ecda9382563c9f6afdac03ea701302804f2c3d635a155e3bfdd61';

    expect(await fingerprint({ type: 'number', maximum: 100 })).toBe(pinned);
    expect(await fingerprint(raw('{"maximum": 1.0e2, "type": "number"}'))).toBe(pinned);
    expect(await fingerprint({ type: 'number', maximum: 100, description: 'd' })).not.toBe(pinned);
  });
});

it('describes a JSON Schema', async () => {
  const { schema, symbols, roots } = await json.analyse({
    title: 'Order',
    description: 'A sale.',
    allOf: [
      open({ id: STRING }, { required: ['id'] }),
      open({ states: { type: 'array', items: { $ref: '#/definitions/State' } } }),
    ],
    definitions: { State: { enum: ['new'], deprecated: true } },
  });

  expect(symbols).toEqual(['Order', 'Order.id', 'Order.states', 'State', 'State.new']);
  expect(roots).toEqual([{ name: 'Order', fields: ['id', 'states'], line: 1, column: 1 }]);
  expect(jsonSchemaFormat.outline(schema)).toMatchObject({
    comment: 'A sale.',
    definitions: [
      { name: 'Order', members: [{ type: 'required string' }, { type: 'array<State>' }] },
      { kind: 'enum', name: 'State', deprecated: true },
    ],
  });
});
