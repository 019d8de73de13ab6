import { describe, expect, it } from '@jest/globals';
import { BUILT_IN_PROTOS } from '../built-ins.js';
import { descriptorOf } from '../descriptor.js';
import { compilation, compiled, draft, errorsIn, schemaOf } from '../testing/compile.js';
import { PROTO3 } from '../testing/fixtures.js';
import { compile } from './compile.js';

const MONEY = `${PROTO3}package shop; message Money { int64 cents = 1; }`;
const using = (name: string, type = 'shop.Money', own = 'Order') =>
  `${PROTO3}import ${JSON.stringify(name)}; message ${own} { ${type} total = 1; }`;

describe('paths and import names', () => {
  const names = ['getUser', 'a b', '../x', '-I', 'C:\\x', '/etc/x', '@args', 'in', 'é'.repeat(255)];

  it.each(names)('may be %s', async (name) => {
    const money = draft(MONEY, { path: 'another name' });
    const schema = await compiled(using(name), { path: name, imports: { [name]: money } });
    expect(descriptorOf(schema)).toMatchObject({ name, dependency: [name] });
  });

  it('never reaches a file outside the compile folder', async () => {
    const outside = `${BUILT_IN_PROTOS}/google/type/money.proto`;
    for (const name of [outside, `${'../'.repeat(12)}${outside.slice(1)}`]) {
      const errors = await errorsIn(using(name, 'google.type.Money'));
      expect(errors).toContainEqual(
        expect.objectContaining({ line: 2, message: expect.stringContaining('was not found') }),
      );
    }
  });

  it('appear in errors as the user knows them', async () => {
    const text = `${PROTO3}package shop; import "m"; message Money {}`;
    expect(await errorsIn(text, { imports: { m: await compiled(MONEY) } })).toMatchObject([
      { message: '"shop.Money" is already defined in file "m".' },
    ]);
  });
});

describe('imports', () => {
  it('may know one file by two names', async () => {
    const money = await compiled(MONEY);
    const left = draft(using('a', 'shop.Money', 'Left'), { imports: { a: money } });
    const text = `${PROTO3}import "left"; import "b"; message Top { Left l = 1; shop.Money m = 2; }`;
    expect(await errorsIn(text, { imports: { left, b: money } })).toEqual([]);
  });

  it('does not lend a file the imports of its imports', async () => {
    const left = await compiled(using('a', 'shop.Money', 'Left'), { imports: { a: MONEY } });
    expect(await errorsIn(using('a'), { imports: { left } })).toMatchObject([
      { message: 'Import "a" was not found.' },
    ]);
  });

  it('lets only a lite file import a lite one', async () => {
    const lite = 'option optimize_for = LITE_RUNTIME;';
    const imports = { m: await compiled(MONEY + lite) };
    expect(await errorsIn(using('m') + lite, { imports })).toEqual([]);
    expect(await errorsIn(using('m'), { imports })).toHaveLength(1);
  });

  it('reports two imports that declare one name', async () => {
    const imports = { a: await compiled(MONEY), b: await compiled(MONEY, { path: 'b' }) };
    const [error] = await errorsIn(`${PROTO3}import "a"; import "b";`, { imports });
    expect(error.message).toContain('shop.Money');
  });

  it.each([
    ['google/protobuf/timestamp.proto', 'google.protobuf.Timestamp'],
    ['google/type/color.proto', 'google.type.Color'],
    ['google/api/httpbody.proto', 'google.api.HttpBody'],
    ['google/rpc/status.proto', 'google.rpc.Status'],
    ['confluent/type/decimal.proto', 'confluent.type.Decimal'],
  ])('has %s built in', async (name, type) => {
    expect(await errorsIn(using(name, type))).toEqual([]);
  });

  it('prefers a contract to the built-in file of its name', async () => {
    const path = 'google/type/money.proto';
    const own = draft(`${PROTO3}package google.type; message Money {} message Purse {}`, { path });
    expect(await errorsIn(using(path, 'google.type.Purse'), { imports: { [path]: own } })).toEqual(
      [],
    );
  });
});

describe('a batch', () => {
  it('keeps apart drafts that share a path, a name or an import name', async () => {
    const coin = draft(`${PROTO3}package shop; message Coin {}`);
    const money = draft(MONEY);
    const drafts = [
      money,
      coin,
      draft(MONEY),
      draft(using('m'), { imports: { m: money } }),
      draft(using('m', 'shop.Coin'), { imports: { m: coin } }),
    ];
    const schemas = (await compile(drafts)).map(schemaOf);
    expect(schemas[3].imports[0].target).toBe(schemas[0]);
    expect(schemas[4].imports[0].target).toBe(schemas[1]);
  });

  it("does not let a draft use another's import", async () => {
    const m = await compiled(MONEY);
    const results = await compile([
      draft(using('m'), { imports: { m } }),
      draft(using('m', 'shop.Money', 'Other')),
    ]);
    expect(results.map(({ ok }) => ok)).toEqual([true, false]);
  });

  it('reports each wrong file, and not those that import it', async () => {
    const wrong = draft('message {', { path: 'wrong' });
    const importer = draft(using('w'), { imports: { w: wrong } });
    const results = await compile([wrong, importer, draft(MONEY), draft('enum', { path: 'last' })]);
    expect(results.map((result) => result.ok || result.errors[0]?.path)).toEqual([
      'wrong',
      undefined,
      true,
      'last',
    ]);
  });

  it('gives each draft the result that it has alone', async () => {
    const money = draft(MONEY);
    const [, together] = await compile([money, draft(using('m'), { imports: { m: money } })]);
    expect(together).toEqual(
      await compilation(using('m'), { imports: { m: await compiled(MONEY) } }),
    );
  });

  it('is refused once its time is up', async () => {
    const fields = Array.from({ length: 15_000 }, (_, n) => `int32 f${n} = ${n + 1};`).join('\n');
    expect(await compile([draft(`${PROTO3}message A { ${fields} }`)], 5)).toMatchObject([
      { ok: false, errors: [{ rule: 'COMPILE_LIMIT' }] },
    ]);
  });
});

it('lists the names to search by and the top-level messages', async () => {
  const text = `${PROTO3}package a;\n\tmessage M { map<string, int32> m = 1; enum E { Z = 0; } }`;
  expect(await compilation(text)).toMatchObject({
    symbols: ['a.M', 'a.M.m', 'a.M.E', 'a.M.Z'],
    roots: [{ name: 'a.M', fields: ['m'], line: 3, column: 2 }],
  });
});
