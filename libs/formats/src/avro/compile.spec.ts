import { describe, expect, it } from '@jest/globals';
import { raw } from '../json/testing/harness.js';
import { avroFormat } from './index.js';
import { arrayOf, avro, enumOf, field, fixed, holding, record } from './testing/schemas.js';

const money = record('shop.Money', [field('cents', 'long')]);

describe('Avro validity', () => {
  it.each([
    ['comments', raw('/* a count */ "int"')],
    ['an empty union', []],
    ['a record that holds itself', holding(['null', 'Order'])],
    ['a name used before its definition', holding(['E', arrayOf(enumOf('E', ['A']))])],
    ['an enum defined twice alike', holding([enumOf('E', ['A']), arrayOf(enumOf('E', ['A']))])],
    ['letters of any script', record('Größe')],
    ['any namespace', record('R', [], { namespace: 'my-db.public' })],
    ['a wrong logical type', { type: 'string', logicalType: 'decimal' }],
    ['NaN in quotes', holding('double', { default: 'NaN' })],
  ])('accepts %s', async (_, schema) => {
    expect(await avro.errors(schema)).toEqual([]);
  });

  it.each([
    [raw('"int" x'), 'cannot be read as JSON'],
    [5, 'a number is not a type'],
    [{ type: { type: 'int' } }, 'a string is expected'],
    [{ type: 'record', name: 'R' }, 'has no "fields"'],
    [record('a-b'), '"a-b" is not a valid name'],
    [record('int'), 'is a primitive type'],
    [record('R', [field('a', 'int'), field('a', 'int')]), 'declared twice'],
    [holding([record('S'), arrayOf(record('S'))]), '"shop.S" is already defined'],
    [['int', ['long']], 'holds another union'],
    [[arrayOf('int'), arrayOf('long')], 'has "array" twice'],
    [enumOf('E', ['A', 'A']), 'listed twice'],
    [enumOf('E', ['A'], { default: 'B' }), 'not a symbol'],
    [fixed('F', -1), 'not a count of bytes'],
    [holding('int', { order: 'up' }), 'not an order'],
    [holding('string', { default: null }), 'not a value of string'],
    [holding('int', { default: 2 ** 31 }), 'not a value of int'],
    [holding(arrayOf('int'), { default: ['a'] }), 'not a value of array<int>'],
    [holding(money, { default: {} }), 'not a value of shop.Money'],
    [holding('Order', { default: {} }), 'not a value of shop.Order'],
    [raw(`${'{"type":"array","items":'.repeat(900)}"int"${'}'.repeat(900)}`), 'deeper than 500'],
  ])('refuses case %#', async (schema, message) => {
    expect((await avro.errors(schema))[0].message).toContain(message);
  });

  it('names every undefined type with its place', async () => {
    const text =
      '{"type":"record","name":"a.R","fields":[\n{"name":"x","type":["Foo","b.Bar","R"]}]}';

    expect(avroFormat.importsOf(text)).toEqual([
      { name: 'a.Foo', line: 2, column: 21 },
      { name: 'b.Bar', line: 2, column: 27 },
    ]);
    expect(await avro.errors(raw(text))).toMatchObject([
      { message: 'At #/fields/0/type/0, the type "a.Foo" is not defined.', line: 2, column: 21 },
      { message: expect.stringContaining('"b.Bar"'), fix: expect.stringContaining('reference') },
    ]);
    expect(avroFormat.importsOf('{')).toEqual([]);
  });

  it('warns of a union default that only some libraries take', async () => {
    const { lint } = await avro.analyse(holding(['null', 'string'], { default: 'a' }));

    expect(lint).toMatchObject([{ rule: 'UNION_DEFAULT_NOT_FIRST' }]);
  });
});

describe('Avro references', () => {
  it('resolves a diamond within one batch, and prints it resolved', async () => {
    const base = avro.draft(money);
    const [left, right] = ['L', 'R'].map((name) =>
      avro.draft(record(`shop.${name}`, [field('m', 'Money')]), { 'shop.Money': base }),
    );
    const top = avro.draft(['shop.L', 'shop.R'], { 'shop.L': left, 'shop.R': right });

    const result = (await avroFormat.compile([base, left, right, top]))[3];

    if (!result.ok) throw new Error(result.errors[0].message);
    expect(result.schema.canonical).toBe('["shop.L","shop.R"]');
    expect(result.roots.map(({ name }) => name)).toEqual(['shop.L', 'shop.R']);
    expect(JSON.parse(avroFormat.render(result.schema, 'resolved'))).toMatchObject([
      { name: 'L', fields: [{ type: { name: 'Money' } }] },
      { name: 'R', fields: [{ type: 'Money' }] },
    ]);
  });

  it('adds no errors to those of a failed import', async () => {
    const broken = avro.draft(raw('{'));

    const results = await avroFormat.compile([broken, avro.draft('X', { X: broken })]);

    expect(results[1]).toEqual({ ok: false, errors: [] });
  });
});

describe('Avro printing', () => {
  it("prints in Java's order, and keeps keys and long numbers", async () => {
    const { canonical } = await avro.compile(
      raw(`{"z":1,"2":1.50,"1":1e7,"__proto__":"\\u001f","aliases":["shop.Old","x.Y"],"name":"shop.R",
        "fields":[{"default":9223372036854775807,"order":"ascending","type":{"type":"long"},"name":"n"}],
        "doc":"d","type":"record"}`),
    );

    expect(canonical).toBe(
      '{"type":"record","name":"R","namespace":"shop","doc":"d",' +
        '"fields":[{"name":"n","type":"long","default":9223372036854775807}],' +
        '"z":1,"2":1.5,"1":1.0E7,"__proto__":"\\u001F","aliases":["Old","x.Y"]}',
    );
  });

  it('sorts properties and aliases in the normal form, after a logical type', async () => {
    const decimal = {
      type: 'bytes',
      a: { y: 1, x: 2 },
      scale: 2,
      precision: 4,
      logicalType: 'decimal',
    };
    const schema = await avro.compile(
      record('R', [
        field('d', decimal, { aliases: ['b', 'a'] }),
        field('f', 'float', { default: 1 }),
      ]),
    );

    expect(avroFormat.render(schema, 'normalized')).toBe(
      '{"type":"record","name":"R","fields":[{"name":"d","type":{"type":"bytes",' +
        '"logicalType":"decimal","precision":4,"scale":2,"a":{"x":2,"y":1}},"aliases":["a","b"]},' +
        '{"name":"f","type":"float","default":1.0}]}',
    );
  });
});

describe('the Avro fingerprint', () => {
  const fingerprint = async (...args: Parameters<typeof avro.compile>) =>
    (await avro.compile(...args)).fingerprint;

  it('never changes', async () => {
    expect(await fingerprint(holding(money, { doc: 'd', default: { cents: 10 } }))).toBe(
      '550ee57bfa76da719d78d354f42607667518000a7065d758a18b2ff0c928ae84',
    );
  });

  it('is the same for the forms that clients send', async () => {
    const imported = { 'shop.Money': await avro.compile(money) };
    const javaString = { type: 'string', 'avro.java.string': 'String' };

    expect(await fingerprint(holding('Money'), imported)).toBe(await fingerprint(holding(money)));
    expect(await fingerprint(holding(javaString))).toBe(await fingerprint(holding('string')));
    expect(
      await fingerprint(
        raw(
          '{"namespace":"shop","name":"Order","type":"record","fields":[{"name":"f","type":"double","default":1.0}]}',
        ),
      ),
    ).toBe(await fingerprint(holding('double', { default: 1 })));
  });

  it('differs with types, defaults, docs and properties', async () => {
    const extras = [
      {},
      { default: 1 },
      { default: 2 },
      { doc: 'd' },
      { aliases: ['g'] },
      { pii: true },
    ];
    const schemas = [holding('long'), ...extras.map((more) => holding('int', more))];

    const fingerprints = await Promise.all(schemas.map((schema) => fingerprint(schema)));

    expect(new Set(fingerprints).size).toBe(schemas.length);
  });
});

it('describes an Avro schema', async () => {
  const state = field('state', ['null', enumOf('State', ['NEW'])], { doc: 'Where it is.' });

  const { schema, symbols, roots } = await avro.analyse(
    record('shop.Order', [state], { doc: 'A sale.' }),
  );

  expect(symbols).toEqual(['shop.Order', 'shop.Order.state', 'shop.State', 'shop.State.NEW']);
  expect(roots).toEqual([{ name: 'shop.Order', fields: ['state'], line: 1, column: 1 }]);
  expect(avroFormat.outline(schema)).toMatchObject({
    namespace: 'shop',
    comment: 'A sale.',
    definitions: [
      {
        kind: 'message',
        name: 'Order',
        members: [{ type: 'null | shop.State', comment: 'Where it is.' }],
      },
      { kind: 'enum', name: 'State', members: [{ name: 'NEW' }] },
    ],
  });
});
