import { describe, expect, it } from '@jest/globals';
import avsc from 'avsc';
import fc from 'fast-check';
import { type Choices, chooser, relatives } from '../json/testing/choices.js';
import { avroFormat } from './index.js';
import { arrayOf, avro, enumOf, field, fixed, holding, mapOf, record } from './testing/schemas.js';

const logical = (type: string, logicalType: string) => ({ type, logicalType });
const decimal = (precision: number, scale: number) => ({
  ...logical('bytes', 'decimal'),
  precision,
  scale,
});
const [MILLIS, MICROS] = ['millis', 'micros'].map((unit) => logical('long', `timestamp-${unit}`));

async function verdict(before: unknown, after: unknown) {
  const { breaks } = await avro.compare(holding(before), holding(after));
  return breaks.map(({ rule, breaks }) => `${rule} ${breaks.join()}`.trim());
}

describe('what Avro values mean', () => {
  it.each<[unknown, unknown]>([
    [decimal(10, 2), decimal(10, 4)],
    [decimal(10, 2), decimal(4, 2)],
    [decimal(10, 2), 'bytes'],
    ['bytes', decimal(10, 2)],
    [decimal(10, 2), decimal(2, 10)],
    [MILLIS, MICROS],
    [MILLIS, logical('long', 'local-timestamp-millis')],
    [MILLIS, 'long'],
    [logical('int', 'date'), MILLIS],
    [
      ['null', arrayOf(MILLIS)],
      ['null', arrayOf(MICROS)],
    ],
  ])('%j to %j breaks safety', async (before, after) => {
    expect(await verdict(before, after)).toEqual(['LOGICAL_TYPE_CHANGED safety']);
  });

  it.each<[unknown, unknown, ...string[]]>([
    [decimal(10, 2), decimal(12, 2)],
    [decimal(10, 0), { ...decimal(10, 0), scale: undefined }],
    [logical('string', 'uuid'), 'string'],
    [MILLIS, ['null', MILLIS]],
  ])('%j to %j passes', async (before, after) => {
    expect(await verdict(before, after)).toEqual([]);
  });

  it.each<[unknown, unknown, string]>([
    ['long', MILLIS, 'COMPATIBILITY_UNDECIDED'],
    [logical('long', 'cents'), logical('long', 'euros'), 'COMPATIBILITY_UNDECIDED'],
    ['bytes', 'string', 'VALUE_READ_DIFFERENTLY'],
    ['long', 'double', 'VALUE_READ_DIFFERENTLY'],
    ['bytes', ['string', 'bytes'], 'VALUE_READ_DIFFERENTLY'],
    [enumOf('E', ['A', 'B']), enumOf('E', ['A'], { default: 'A' }), 'VALUE_READ_DIFFERENTLY'],
  ])('%j to %j warns', async (before, after, rule) => {
    expect(await verdict(before, after)).toEqual([rule]);
  });

  it('shows a decimal that is read as another, and starts a model', async () => {
    const entry = (scale: number) =>
      record('R', [field('id', 'int'), field('v', ['null', decimal(10, scale)])]);

    expect(await avro.compare(entry(2), entry(4))).toMatchObject({
      breaks: [
        {
          message: expect.stringContaining('125.50 becomes 1.2550'),
          example: { id: 1, v: { bytes: '\x31\x06' } },
        },
      ],
      change: 'model',
    });
  });

  it('checks the branch that a reader takes, not just any', async () => {
    const named = (name: string, type: string) => record(name, [field('n', type)]);

    expect(
      await verdict(named('a.R', 'long'), [named('b.R', 'long'), named('a.R', 'int')]),
    ).toEqual(['TYPE_MISMATCH safety']);
  });
});

describe('Avro names', () => {
  it.each(['backward', 'forward', 'full'] as const)(
    'break source once when a namespace changes: %s',
    async (direction) => {
      const order = (namespace: string) =>
        record('R', [field('e', enumOf('E', ['A']))], { namespace });

      expect(
        (await avro.compare(order('north'), order('south'), { direction })).breaks,
      ).toMatchObject([{ rule: 'NAMESPACE_CHANGED', breaks: ['source'] }]);
    },
  );

  it.each([
    [record('R', [], { namespace: 'pg-main.public' }), ['"pg-main"']],
    [holding(fixed('a.1st.F', 1)), ['"1st"']],
    [record('a..R'), ['""']],
    [record('é.Größe'), []],
  ])('are warned of where Java refuses them: %j', async (schema, names) => {
    const { lint } = await avro.analyse(schema);

    expect(lint.map(({ message }) => /refuses (".*?")/.exec(message)?.[1])).toEqual(names);
  });
});

it('compares with a stored schema whose default is illegal, and still refuses that schema', async () => {
  const [refused] = await avroFormat.compile([avro.draft(holding('string', { default: null }))]);
  if (refused.ok || !refused.comparable) throw new Error('It should only be comparable.');
  const rulesAfter = async (type: unknown) => {
    const mended = await avro.compile(holding(type, { default: null }));
    return avroFormat
      .compare(refused.comparable!, mended, { direction: 'backward' })
      .breaks.map(({ rule }) => rule);
  };

  expect(await rulesAfter(['null', 'string'])).toEqual([]);
  expect(await rulesAfter(['null', 'int'])).toEqual(['MISSING_UNION_BRANCH']);
});

describe('Avro verdicts, held against avsc', () => {
  const LEAVES = [
    ...['boolean', 'int', 'long', 'double', 'string', 'bytes'],
    ...[decimal(9, 2), decimal(9, 4), decimal(12, 2), MILLIS, MICROS],
    ...[logical('int', 'date'), logical('int', 'time-millis')],
  ];

  function generated(choices: Choices): unknown {
    const type = (name: string, inUnion = false): unknown => {
      const kind = name.length > 3 ? 0 : name === 'T' ? 6 : choices(`${name} kind`).below(9);
      const { below, pick } = choices(name);
      if (kind <= 2) return pick(LEAVES);
      if (kind === 3) return pick([arrayOf, mapOf])(type(`${name}c`));
      if (kind === 4)
        return enumOf(name, ['A', 'B'].slice(below(2)), below(2) ? {} : { default: 'B' });
      if (kind === 5) return inUnion ? fixed(name, 1 + below(2)) : ['null', type(`${name}u`, true)];
      const fields = ['x', 'y', 'z']
        .filter(() => below(4))
        .map((key) => field(key, type(name + key)));
      return record(name, below(3) ? fields : [...fields, field('d', 'int', { default: 0 })]);
    };
    return type('T');
  }

  /** Reads a logical value as what it means, so that two meanings never look alike. */
  class Meaning extends avsc.types.LogicalType {
    private readonly unit: string;

    constructor(schema, options) {
      super(schema, options);
      this.unit = `${schema.logicalType} ${schema.scale}`;
    }
    _fromValue(stored) {
      return { unit: this.unit, stored };
    }
    _toValue(value) {
      return value?.stored;
    }
    _resolve(writer) {
      const stored = writer.underlyingType ?? writer;
      this.underlyingType.createResolver(stored);
      return (value) => ({ unit: this.unit, stored: value?.unit ? value.stored : value });
    }
  }

  const logicalTypes = Object.fromEntries(
    ['decimal', 'timestamp-millis', 'timestamp-micros', 'date', 'time-millis'].map((name) => [
      name,
      Meaning,
    ]),
  );
  const typeOf = (schema: unknown, options = {}) =>
    avsc.Type.forSchema(schema as avsc.Schema, { wrapUnions: true, ...options });

  /** Fields that only one side has, the names of branches, and text as bytes make no difference. */
  function isSame(written, read): boolean {
    const unwrapped = (value) => (typeof value?.unwrap === 'function' ? value.unwrap() : value);
    const [a, b] = [unwrapped(written), unwrapped(read)];
    if ([a, b].some(Buffer.isBuffer)) {
      const isBytes = (value) => typeof value === 'string' || Buffer.isBuffer(value);
      return [a, b].every(isBytes) && Buffer.from(a).equals(Buffer.from(b));
    }
    if (!a || !b || typeof a !== 'object' || typeof b !== 'object') return a === b;
    return Object.keys(a).every((key) => !(key in b) || isSame(a[key], b[key]));
  }

  function misreads(before: unknown, after: unknown): (bytes: Buffer) => boolean {
    const [writer, reader] = [before, after].map((schema) => typeOf(schema, { logicalTypes }));
    try {
      const resolver = reader.createResolver(writer);
      return (bytes) => !isSame(writer.fromBuffer(bytes), reader.fromBuffer(bytes, resolver, true));
    } catch {
      return () => true;
    }
  }

  function valueOf(schema, choose = chooser('')): unknown {
    const { type = schema } = schema;
    if (Array.isArray(schema)) {
      const name = typeOf(schema[1]).branchName!;
      return choose.below(4) ? { [name]: valueOf(schema[1], choose) } : null;
    }
    if (type === 'record')
      return Object.fromEntries(schema.fields.map((f) => [f.name, valueOf(f.type, choose)]));
    if (type === 'array') return [valueOf(schema.items, choose)];
    if (type === 'map') return { k: valueOf(schema.values, choose) };
    if (type === 'enum') return choose.pick(schema.symbols);
    if (type === 'fixed') return 'f'.repeat(schema.size);
    if (type === 'string' || type === 'bytes') return choose.pick(['a', '\xE9']);
    return type === 'boolean' || choose.pick([1, -70_000]);
  }

  it('pass no pair that misreads an earlier value, and give true examples', async () => {
    const seen = { passed: 0, examples: 0, safety: 0 };

    for (const [before, after] of fc.sample(relatives(generated), { seed: 15, numRuns: 700 })) {
      if (JSON.stringify(before) === JSON.stringify(after)) continue;
      const { breaks } = await avro.compare(before, after);
      const [plain, isMisread] = [typeOf(before), misreads(before, after)];
      const fails = (value: unknown) =>
        isMisread(plain.toBuffer(plain.fromString(JSON.stringify(value))));
      const examples = breaks.filter((found) => 'example' in found);
      const values = Array.from({ length: 8 }, (_, index) => valueOf(before, chooser(`${index}`)));

      expect({
        before,
        after,
        falseExamples: examples.filter(({ example }) => !fails(example)),
        missed: breaks.length === 0 ? values.filter(fails) : [],
      }).toEqual({ before, after, falseExamples: [], missed: [] });

      seen.passed += Number(breaks.length === 0);
      seen.examples += examples.length;
      seen.safety += Number(breaks.some((found) => found.breaks.includes('safety')));
    }

    expect(Math.min(seen.passed, seen.examples)).toBeGreaterThan(30);
    expect(seen.safety).toBeGreaterThan(10);
  }, 600_000);
});
