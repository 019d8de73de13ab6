import { describe, expect, it } from '@jest/globals';
import {
  closed,
  DRAFT_2020,
  INTEGER,
  json,
  NULL,
  NUMBER,
  open,
  STRING,
} from '../testing/schemas.js';

const ONE = { a: STRING };
const tuple = (items: unknown[], additionalItems: unknown) => ({
  type: 'array',
  items,
  additionalItems,
});
const modern = (schema: object) => ({ ...DRAFT_2020, ...schema });

/** A looser schema, a tighter one, and the fault of going from the first to the second. */
const TIGHTENINGS: [object, object, string][] = [
  [NUMBER, INTEGER, 'TYPE_NARROWED'],
  [{}, STRING, 'TYPE_CHANGED'],
  [{ oneOf: [NULL, STRING] }, STRING, 'TYPE_CHANGED'],
  [STRING, { ...STRING, enum: ['a'] }, 'TYPE_CHANGED'],
  [STRING, { ...STRING, maxLength: 1 }, 'MAX_LENGTH_ADDED'],
  [{ minLength: 1 }, { minLength: 2 }, 'MIN_LENGTH_INCREASED'],
  [{ maximum: 2 }, { maximum: 1.5 }, 'MAXIMUM_DECREASED'],
  [NUMBER, { ...NUMBER, minimum: 0 }, 'MINIMUM_ADDED'],
  [{ exclusiveMaximum: 2 }, { exclusiveMaximum: 1 }, 'EXCLUSIVE_MAXIMUM_DECREASED'],
  [{ exclusiveMinimum: 1 }, { exclusiveMinimum: 2 }, 'EXCLUSIVE_MINIMUM_INCREASED'],
  [{ maxItems: 2 }, { maxItems: 1 }, 'MAX_ITEMS_DECREASED'],
  [{ minProperties: 1 }, { minProperties: 2 }, 'MIN_PROPERTIES_INCREASED'],
  [
    modern({ contains: STRING }),
    modern({ contains: STRING, minContains: 2 }),
    'MIN_CONTAINS_INCREASED',
  ],
  [{ uniqueItems: false }, { uniqueItems: true }, 'UNIQUE_ITEMS_ADDED'],
  [STRING, { ...STRING, pattern: 'a' }, 'PATTERN_ADDED'],
  [NUMBER, { multipleOf: 2 }, 'MULTIPLE_OF_ADDED'],
  [{ multipleOf: 0.1 }, { multipleOf: 0.3 }, 'MULTIPLE_OF_EXPANDED'],
  [{ enum: [1, 2] }, { enum: [2] }, 'ENUM_ARRAY_NARROWED'],
  [{ enum: [1, 2] }, { const: 2 }, 'ENUM_ARRAY_NARROWED'],
  [open(ONE), open(ONE, { required: ['a'] }), 'REQUIRED_ATTRIBUTE_ADDED'],
  [open({}), open(ONE), 'OPTIONAL_PROPERTY_ADDED_TO_OPEN_CONTENT_MODEL'],
  [open({}), open(ONE, { required: ['a'] }), 'REQUIRED_PROPERTY_ADDED_TO_OPEN_CONTENT_MODEL'],
  [closed(ONE), closed({}), 'PROPERTY_REMOVED_FROM_CLOSED_CONTENT_MODEL'],
  [open({}), closed({}), 'ADDITIONAL_PROPERTIES_REMOVED'],
  [modern(open({})), modern({ unevaluatedProperties: false }), 'ADDITIONAL_PROPERTIES_REMOVED'],
  [open({}), { additionalProperties: STRING }, 'ADDITIONAL_PROPERTIES_NARROWED'],
  [{ additionalProperties: NUMBER }, { additionalProperties: INTEGER }, 'TYPE_NARROWED'],
  [
    { additionalProperties: NUMBER },
    open({ a: INTEGER }, { additionalProperties: NUMBER }),
    'PROPERTY_ADDED_NOT_COVERED_BY_PARTIALLY_OPEN_CONTENT_MODEL',
  ],
  [
    open({ a: NUMBER }, { patternProperties: { '^a': INTEGER } }),
    { patternProperties: { '^a': INTEGER } },
    'PROPERTY_REMOVED_NOT_COVERED_BY_PARTIALLY_OPEN_CONTENT_MODEL',
  ],
  [open({}), { dependencies: { a: ['b'] } }, 'DEPENDENCY_ARRAY_ADDED'],
  [
    modern({ dependentRequired: { a: ['b'] } }),
    modern({ dependentRequired: { a: ['b', 'c'] } }),
    'DEPENDENCY_ARRAY_EXTENDED',
  ],
  [open({}), { dependencies: { a: open({}) } }, 'DEPENDENCY_SCHEMA_ADDED'],
  [{ type: 'array' }, { items: STRING }, 'SCHEMA_ADDED'],
  [{ items: NUMBER }, { items: INTEGER }, 'TYPE_NARROWED'],
  [tuple([], true), tuple([STRING], true), 'ITEM_ADDED_TO_OPEN_CONTENT_MODEL'],
  [tuple([STRING], false), tuple([], false), 'ITEM_REMOVED_FROM_CLOSED_CONTENT_MODEL'],
  [
    tuple([], NUMBER),
    tuple([INTEGER], NUMBER),
    'ITEM_ADDED_NOT_COVERED_BY_PARTIALLY_OPEN_CONTENT_MODEL',
  ],
  [
    tuple([NUMBER], INTEGER),
    tuple([], INTEGER),
    'ITEM_REMOVED_NOT_COVERED_BY_PARTIALLY_OPEN_CONTENT_MODEL',
  ],
  [tuple([NULL], true), modern({ prefixItems: [NULL], items: false }), 'ADDITIONAL_ITEMS_REMOVED'],
  [tuple([NULL], true), tuple([NULL], STRING), 'ADDITIONAL_ITEMS_NARROWED'],
  [{ type: ['null', 'string', 'number'] }, { type: ['string', 'null'] }, 'SUM_TYPE_NARROWED'],
  [{ anyOf: [NULL, STRING] }, { oneOf: [NULL, STRING] }, 'COMBINED_TYPE_CHANGED'],
  [{ oneOf: [NULL, NUMBER] }, { oneOf: [INTEGER, NULL] }, 'COMBINED_TYPE_SUBSCHEMAS_CHANGED'],
  [{ allOf: [STRING] }, { allOf: [STRING, { enum: ['a'] }] }, 'PRODUCT_TYPE_EXTENDED'],
  [{ not: INTEGER }, { not: NUMBER }, 'NOT_TYPE_EXTENDED'],
];

describe("Confluent's rules for JSON Schema", () => {
  it.each(TIGHTENINGS)('%j to %j is %s, and the reverse passes', async (loose, tight, rule) => {
    expect((await json.rules(loose, tight))[0]).toBe(rule);
    expect(await json.rules(tight, loose)).toEqual([]);
    expect((await json.rules(tight, loose, { direction: 'forward' }))[0]).toBe(rule);
  });

  it.each<[object, object, string]>([
    [STRING, NUMBER, 'TYPE_CHANGED'],
    [{ pattern: 'a' }, { pattern: 'b' }, 'PATTERN_CHANGED'],
    [{ multipleOf: 2 }, { multipleOf: 3 }, 'MULTIPLE_OF_CHANGED'],
    [{ const: 1 }, { const: 2 }, 'ENUM_ARRAY_CHANGED'],
    [{ dependencies: { a: ['b'] } }, { dependencies: { a: ['c'] } }, 'DEPENDENCY_ARRAY_CHANGED'],
    [
      closed({}),
      closed(ONE, { required: ['a'] }),
      'REQUIRED_PROPERTY_ADDED_TO_UNOPEN_CONTENT_MODEL',
    ],
  ])('%j to %j is a new model: %s', async (before, after, rule) => {
    expect(await json.compare(before, after)).toMatchObject({
      breaks: [{ rule }],
      change: 'model',
    });
  });

  it.each<[object, object]>([
    [STRING, { ...STRING, title: 't', description: 'd', default: '', format: 'date' }],
    [open(ONE), open({ a: { ...STRING, default: '' } }, { required: ['a'] })],
    [open({}), open({ a: {} })],
    [closed({ a: false }), closed({})],
    [{ enum: [{ a: 1, b: 2 }] }, { enum: [{ b: 2, a: 1 }] }],
    [{ allOf: [STRING, STRING] }, { oneOf: [STRING] }],
    [{ anyOf: [INTEGER, NUMBER] }, { anyOf: [NUMBER, INTEGER] }],
    [STRING, { $ref: '#/definitions/a', maxLength: 1, definitions: { a: STRING } }],
    [
      { ...STRING, 'connect.type': 'bytes' },
      { ...NUMBER, 'connect.type': 'bytes' },
    ],
  ])('%j and %j read each other', async (before, after) => {
    expect(await json.rules(before, after, { direction: 'full' })).toEqual([]);
    expect((await json.compare(before, after)).change).toBe('addition');
  });

  it.each<[object, object, boolean]>([
    [open({}), open(ONE), true],
    [open({}), open({ a: { ...STRING, default: '' } }, { required: ['a'] }), true],
    [closed(ONE), closed({}), true],
    [open({}), closed({}), true],
    [open({}), open(ONE, { required: ['a'] }), false],
    [tuple([STRING], false), tuple([], false), false],
  ])('under LENIENT, %j to %j passes: %s', async (before, after, passes) => {
    expect(await json.rules(before, after)).not.toEqual([]);
    expect((await json.rules(before, after, { lenient: true })).length === 0).toBe(passes);
  });

  it('reports a break and the additions', async () => {
    const after = closed({ a: { ...STRING, maxLength: 3 }, b: NUMBER });

    expect(await json.compare(closed(ONE), after)).toEqual({
      breaks: [
        {
          rule: 'MAX_LENGTH_ADDED',
          breaks: ['json', 'confluent'],
          message:
            'At #/properties/a/maxLength, "maxLength" is 3 in the new schema and not set in the earlier schema.',
          fix: 'Keep "maxLength" as in the earlier schema, or make the change on a new property.',
          example: { a: 'aaaa' },
          path: 'main',
          line: 1,
          column: 65,
          cause: 'main#/properties/a/maxLength:MAX_LENGTH_ADDED:backward:not set>3',
        },
      ],
      additions: ['property root.b (number)'],
      change: 'model',
    });
  });
});
