import { describe, expect, it } from '@jest/globals';
import { raw } from '../json/testing/harness.js';
import type { CompareOptions } from '../types.js';
import { jsonSchemaFormat } from './index.js';
import {
  closed,
  DRAFT_2020,
  DRAFT_4,
  INTEGER,
  json,
  NULL,
  NUMBER,
  open,
  STRING,
} from './testing/schemas.js';

const tags = (value: object) => closed({}, { patternProperties: { '^tag_': value } });
const sizes = { ...STRING, enum: ['S', 'M'] };
const event = (kind: string, more = {}) =>
  closed({ kind: { const: kind }, ...more }, { required: ['kind'] });

async function verdict(before: unknown, after: unknown, options?: Partial<CompareOptions>) {
  const { breaks } = await json.compare(before, after, options);
  return breaks.map(({ rule, breaks, example }) => [rule, breaks.join(), example]);
}

describe("a break that Confluent's rules miss", () => {
  it.each<[string, object, object, unknown]>([
    ['a pattern property narrowed', tags(STRING), tags(INTEGER), { tag_: 'a' }],
    ['a pattern property dropped', tags(STRING), closed({}), { tag_: 'a' }],
    ['an undeclared name required', open({}), open({}, { required: ['a'] }), {}],
    [
      'a name required through allOf',
      { allOf: [open({ a: STRING }), { required: [] }] },
      { allOf: [open({ a: STRING }), { required: ['a'] }] },
      {},
    ],
    ['names restricted', open({}), open({}, { propertyNames: { maxLength: 1 } }), { aa: 'a' }],
    ['contains added', { type: 'array' }, { type: 'array', contains: STRING }, []],
    [
      'then narrowed',
      { if: NUMBER, then: { maximum: 5 } },
      { if: NUMBER, then: { maximum: 4 } },
      5,
    ],
    [
      "draft 4's exclusive flag",
      { ...DRAFT_4, ...INTEGER, minimum: 0 },
      { ...DRAFT_4, ...INTEGER, minimum: 0, exclusiveMinimum: true },
      0,
    ],
    ['an overlapping branch', { oneOf: [NUMBER, NULL] }, { oneOf: [NUMBER, NULL, INTEGER] }, 0],
    ['a type beside a keyword', { minLength: 0 }, STRING, 0],
  ])('breaks safety, with an example: %s', async (_, before, after, example) => {
    expect(await verdict(before, after)).toEqual([['SCHEMA_NARROWED', 'json,safety', example]]);
  });

  it('is placed inside the branch of a union, in a whole valid value', async () => {
    const union = (value: object) => ({
      oneOf: Array.from({ length: 60 }, (_, index) => ({
        ...event(`k${index}`, {
          id: { ...STRING, format: 'date' },
          code: { ...STRING, pattern: '^(?=.*[A-Z])\\w{3}$' },
          tags: { anyOf: [tags(index === 7 ? value : NUMBER), NULL] },
        }),
        required: ['kind', 'id', 'code'],
      })),
    });

    expect((await json.compare(union(NUMBER), union(INTEGER))).breaks).toMatchObject([
      {
        message: expect.stringContaining(
          '#/oneOf/7/properties/tags/anyOf/0/patternProperties/^tag_/type',
        ),
        example: { kind: 'k7', id: '2020-01-01', code: 'aaA', tags: { tag_: 0.5 } },
      },
    ]);
  });

  it('is reported beside a false alarm and a true one, each with its own classes', async () => {
    const before = closed({ a: sizes, b: STRING, c: STRING, d: tags(STRING) });
    const after = closed({ a: { anyOf: [sizes, NULL] }, d: tags(INTEGER) });

    expect(await verdict(before, after)).toEqual(
      expect.arrayContaining([
        ['PROPERTY_REMOVED_FROM_CLOSED_CONTENT_MODEL', 'json,confluent', { b: 'a' }],
        ['PROPERTY_REMOVED_FROM_CLOSED_CONTENT_MODEL', 'json,confluent', { c: 'a' }],
        ['COMBINED_TYPE_SUBSCHEMAS_CHANGED', 'confluent', undefined],
        ['SCHEMA_NARROWED', 'json,safety', { d: { tag_: 'a' } }],
      ]),
    );
  });

  it('is found forwards, once for a shared definition, and inside an import', async () => {
    const uses = closed({ a: { $ref: 't.json' }, b: { $ref: 't.json' } });
    const [before, after] = await Promise.all(
      [INTEGER, NUMBER].map(async (type) =>
        json.compile(uses, { 't.json': await json.compile(tags(type), {}, 't.json') }),
      ),
    );

    expect(jsonSchemaFormat.compare(before, after, { direction: 'backward' }).breaks).toEqual([]);
    expect(jsonSchemaFormat.compare(before, after, { direction: 'forward' })).toMatchObject({
      breaks: [{ breaks: ['json', 'safety'], example: { a: { tag_: 0.5 } } }],
      change: 'revision',
    });
  });

  it('has no example where the smallest is too long to read', async () => {
    expect(await verdict(tags(STRING), tags({ ...STRING, maxLength: 5000 }))).toEqual([
      ['SCHEMA_NARROWED', 'json,safety', undefined],
    ]);
  });
});

describe('a change that only Confluent refuses', () => {
  it.each<[string, object, object]>([
    ['an enum made nullable', sizes, { anyOf: [sizes, NULL] }],
    ['an enum widened and typed', { enum: ['S'] }, sizes],
    ['a pattern widened', { pattern: '^[a-z]{2}$' }, { pattern: '^\\w+$' }],
    ['a bound that was implied', { ...INTEGER, exclusiveMinimum: 0 }, { ...INTEGER, minimum: 1 }],
    [
      'a tagged union made strict',
      { anyOf: [event('a'), event('b')] },
      { oneOf: [event('a'), event('b')] },
    ],
    [
      'an object split into parts',
      closed({ a: STRING }),
      {
        ...DRAFT_2020,
        allOf: [open({ a: STRING }), open({ b: NULL })],
        unevaluatedProperties: false,
      },
    ],
  ])('breaks no other class, and starts no model: %s', async (_, before, after) => {
    const { breaks, change } = await json.compare(before, after);

    expect([...new Set(breaks.flatMap((found) => found.breaks))]).toEqual(['confluent']);
    expect(change).not.toBe('model');
  });
});

describe('a change that Confluent passes on purpose', () => {
  it('breaks only json if a name is required with a default', async () => {
    const after = closed({ a: { ...STRING, default: '' } }, { required: ['a'] });

    expect(await verdict(closed({}), after)).toEqual([['SCHEMA_NARROWED', 'json', {}]]);
  });

  it.each([
    [open({}), open({ a: STRING }), { a: 0 }],
    [closed({ a: STRING }), closed({}), { a: 'a' }],
    [open({}), closed({}), { a: 'a' }],
  ])('only warns under LENIENT: %j to %j', async (before, after, example) => {
    expect(await verdict(before, after, { lenient: true })).toEqual([
      ['SCHEMA_NARROWED', '', example],
    ]);
  });

  it('hides no other break under LENIENT', async () => {
    const [before, after] = [open({ t: tags(STRING) }), open({ a: STRING, t: tags(NULL) })];

    expect(await verdict(before, after, { lenient: true })).toContainEqual([
      'SCHEMA_NARROWED',
      'json,safety',
      { t: { tag_: 'a' } },
    ]);
  });
});

describe('a change that cannot be decided', () => {
  const backreference = { ...STRING, pattern: '(a)\\1' };

  it.each<[string, unknown, unknown]>([
    ['a format added', STRING, { ...STRING, format: 'email' }],
    ['a backreference', tags(STRING), tags(backreference)],
    ["OpenAPI's nullable removed", { ...STRING, nullable: true }, STRING],
    ['a keyword of a later draft', open({}), open({}, { dependentRequired: { a: ['b'] } })],
    [
      'a bound beyond doubles',
      raw('{"if": true, "then": {"type": "integer", "maximum": 9223372036854775807}}'),
      raw('{"if": true, "then": {"type": "integer", "maximum": 9223372036854775806}}'),
    ],
  ])('warns: %s', async (_, before, after) => {
    expect(await verdict(before, after)).toEqual([['COMPATIBILITY_UNDECIDED', '', undefined]]);
  });

  it('is not seen in parts that stay as they are', async () => {
    const parts = { a: backreference, b: { ...STRING, format: 'email' }, c: { $ref: '#' } };

    expect(await verdict(closed(parts), closed({ ...parts, d: NULL }))).toEqual([]);
  });
});
