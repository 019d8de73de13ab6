import { describe, expect, it } from '@jest/globals';
import avsc from 'avsc';
import fc from 'fast-check';
import { raw } from '../json/testing/harness.js';
import { avroFormat } from './index.js';
import { arrayOf, avro, enumOf, field, fixed, holding, mapOf, record } from './testing/schemas.js';

const [a, b] = [field('a', 'int'), field('b', 'int')];
const list = (value: string) =>
  record('Node', [field('next', ['null', 'Node']), field('v', value)]);

describe('Avro compatibility', () => {
  it.each<[string, unknown, unknown, ...string[][]]>([
    ['a field added with a default', record('R'), record('R', [{ ...a, default: 0 }]), []],
    [
      'a field added without',
      record('R'),
      record('R', [a]),
      ['READER_FIELD_MISSING_DEFAULT_VALUE'],
    ],
    ['a field removed', record('R', [a, b]), record('R', [b]), []],
    ['a field renamed by alias', record('R', [a]), record('R', [{ ...b, aliases: ['a'] }]), []],
    [
      'an alias that fits two',
      record('R', [a, b]),
      record('R', [{ ...b, aliases: ['a'] }]),
      ['AMBIGUOUS_FIELD_ALIAS'],
    ],
    ['a number widened', 'int', 'double', []],
    ['a number narrowed', 'double', 'float', ['TYPE_MISMATCH']],
    ['string to bytes', 'string', 'bytes', []],
    ['items narrowed', arrayOf('long'), arrayOf('int'), ['TYPE_MISMATCH']],
    ['array to map', arrayOf('int'), mapOf('int'), ['TYPE_MISMATCH']],
    ['a namespace changed', record('x.R'), record('y.R'), []],
    ['a record renamed', record('R'), record('S'), ['NAME_MISMATCH']],
    ['a record renamed by alias', record('x.R'), record('y.S', [], { aliases: ['x.R'] }), []],
    [
      'an alias in another namespace',
      record('x.R'),
      record('y.S', [], { aliases: ['R'] }),
      ['NAME_MISMATCH'],
    ],
    ['a symbol lost', enumOf('E', ['A', 'B']), enumOf('E', ['A']), ['MISSING_ENUM_SYMBOLS']],
    [
      'a symbol lost to a default',
      enumOf('E', ['A', 'B']),
      enumOf('E', ['A'], { default: 'A' }),
      [],
    ],
    ['a size changed', fixed('F', 1), fixed('F', 2), ['FIXED_SIZE_MISMATCH']],
    ['a branch added', 'int', ['null', 'long'], []],
    ['a branch lost', ['null', 'int'], ['int'], ['MISSING_UNION_BRANCH']],
    ['a union that one type reads', ['int', 'long'], 'long', []],
    ['a logical type changed', { type: 'int', logicalType: 'date' }, 'int', []],
    ['a recursive record widened', list('int'), list('long'), []],
    [
      'a recursive record narrowed',
      list('long'),
      list('int'),
      ['TYPE_MISMATCH', 'MISSING_UNION_BRANCH'],
    ],
  ])('%s', async (_, before, after, rules) => {
    expect((await avro.rules(before, after)).sort()).toEqual(rules.sort());
  });

  it('places a break in the new text, with a cause that outlasts a move', async () => {
    const before = record('R', [field('n', 'long')]);
    const after = raw('{"type":"record","name":"R","fields":[\n  {"name":"n","type":"int"}]}');
    const moved = record('R', [{ ...a, default: 0 }, field('n', 'int')]);

    const { breaks } = await avro.compare(before, after);

    expect(breaks).toEqual([
      {
        rule: 'TYPE_MISMATCH',
        breaks: ['wire', 'confluent'],
        message:
          'At #/fields/0/type, R.n is int in the new schema, which cannot read the long of the earlier schema.',
        fix: 'Keep long, make it a union that includes long, or add a new field.',
        example: { n: 1 },
        path: 'main',
        line: 2,
        column: 22,
        cause: 'R.n:TYPE_MISMATCH:backward:long>int',
      },
    ]);
    expect((await avro.compare(before, moved)).breaks[0].cause).toBe(breaks[0].cause);
  });

  it.each([
    ['string', 'bytes', 'addition', [0, 0, 0]],
    ['int', 'long', 'revision', [0, 1, 1]],
    ['long', 'int', 'revision', [1, 0, 1]],
    ['int', 'string', 'model', [1, 1, 2]],
  ])('sizes %s to %s alike in every direction', async (before, after, change, counts) => {
    for (const [index, direction] of (['backward', 'forward', 'full'] as const).entries()) {
      const comparison = await avro.compare(before, after, { direction });

      const breaks = comparison.breaks.filter((found) => found.breaks.length > 0);
      expect([comparison.change, breaks.length]).toEqual([change, counts[index]]);
    }
  });

  it('lists additions', async () => {
    const after = record('R', [field('e', enumOf('E', ['A', 'B'])), field('s', record('S'))]);

    const { additions } = await avro.compare(record('R', [field('e', enumOf('E', ['A']))]), after);

    expect(additions).toEqual(['field R.s (S)', 'enum symbol E.B', 'record S']);
  });

  it('finds a break inside an import', async () => {
    const [before, after] = await Promise.all(
      ['long', 'int'].map(async (type) =>
        avro.compile(holding('M'), {
          M: await avro.compile(record('M', [field('n', type)]), {}, 'm.avsc'),
        }),
      ),
    );

    expect(avroFormat.compare(before, after, { direction: 'backward' }).breaks).toMatchObject([
      { rule: 'TYPE_MISMATCH', path: 'm.avsc' },
    ]);
  });

  it('follows 2^200 paths through shared records', async () => {
    const doubling = (leaf: unknown, depth = 200): unknown =>
      depth === 0
        ? record('R0', [field('x', leaf)])
        : record(`R${depth}`, [field('x', doubling(leaf, depth - 1)), field('y', `R${depth - 1}`)]);

    expect(await avro.rules(doubling('long'), doubling('int'))).toEqual(['TYPE_MISMATCH']);
  });
});

describe("against avsc's resolver", () => {
  const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'string', 'bytes'];

  /** Reads a schema off a list of choices, so that changing one choice gives a near relative. */
  function build(choices: number[]): unknown {
    let next = 0;
    const choose = (count: number) => choices[next++ % choices.length] % count;
    const type = (name: string, inUnion = false): unknown => {
      switch (name.length > 3 ? 0 : choose(8)) {
        case 1:
          return arrayOf(type(`${name}a`));
        case 2:
          return mapOf(type(`${name}m`));
        case 3:
          return choose(2)
            ? fixed(name, 1 + choose(2))
            : enumOf(name, ['A', 'B'].slice(choose(2)), choose(3) ? {} : { default: 'B' });
        case 4:
          return inUnion ? 'int' : [...new Set(['null', type(`${name}u`, true)])];
        case 5:
        case 6:
        case 7:
          return record(
            name,
            ['x', 'y', 'z']
              .filter(() => choose(4))
              .map((key) =>
                choose(4) ? field(key, type(name + key)) : field(key, 'int', { default: 0 }),
              ),
          );
        default:
          return PRIMITIVES[choose(PRIMITIVES.length)];
      }
    };
    return type('T');
  }

  function resolves(writer: unknown, reader: unknown): boolean {
    const [written, read] = [writer, reader].map((schema) =>
      avsc.Type.forSchema(schema as avsc.Schema, { wrapUnions: true }),
    );
    try {
      read.createResolver(written);
      return true;
    } catch {
      return false;
    }
  }

  it('gives the same verdicts', async () => {
    const choice = fc.noBias(fc.nat(1000));
    const verdicts: boolean[] = [];

    await fc.assert(
      fc.asyncProperty(
        fc.array(choice, { minLength: 30, maxLength: 30 }),
        fc.nat(11),
        choice,
        async (choices, index, other) => {
          const [before, after] = [build(choices), build(choices.with(index, other))];
          const compatible = (await avro.rules(before, after)).length === 0;
          verdicts.push(compatible);
          expect({ before, after, compatible }).toEqual({
            before,
            after,
            compatible: resolves(before, after),
          });
        },
      ),
      { seed: 5, numRuns: 500 },
    );

    expect(verdicts.filter(Boolean).length).toBeGreaterThan(50);
    expect(verdicts.filter((compatible) => !compatible).length).toBeGreaterThan(50);
  }, 60_000);
});
