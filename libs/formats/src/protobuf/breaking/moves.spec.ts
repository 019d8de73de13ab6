import { describe, expect, it } from '@jest/globals';
import { protobufFormat } from '../index.js';
import { compiled } from '../testing/compile.js';
import { fileOf, summaryOf } from './testing/pairs.js';

const { compare, declarations } = protobufFormat;
const direction = 'backward';
const file = (path, body, imports = {}) => compiled(fileOf(body), { path, imports });

/** `before` is all of old.proto, and `after` what has become of it in new.proto. */
async function move(before, after, kept = '') {
  const [old, rest, home] = await Promise.all([
    file('old.proto', `${before} ${kept}`),
    file('old.proto', kept),
    file('new.proto', after),
  ]);
  return { old, home, ...compare(old, rest, { direction, elsewhere: [home] }) };
}

const EXTENSION = (type) =>
  `import "google/protobuf/descriptor.proto"; extend google.protobuf.FieldOptions { ${type} x = 5000; }`;
const SERVICE = (rpc) => `import "google/protobuf/empty.proto"; service S { ${rpc} }`;
const RPC = 'rpc Get(google.protobuf.Empty) returns (google.protobuf.Empty);';

describe('a declaration that moves to another file', () => {
  it.each([
    ['message M { int32 a = 1; }', 'MESSAGE_NO_DELETE source confluent', 'Message shop.M'],
    ['enum E { A = 0; }', 'ENUM_NO_DELETE source', 'Enum shop.E'],
    [SERVICE(RPC), 'SERVICE_NO_DELETE source', 'Service shop.S'],
    [EXTENSION('bool'), 'EXTENSION_NO_DELETE source', 'Extension shop.x'],
  ])('unchanged is said to have moved: %s', async (body, summary, name) => {
    const comparison = await move(body, body);
    expect(summaryOf(comparison)).toEqual([summary]);
    expect(comparison.breaks[0].message).toBe(`${name} moved to "new.proto".`);
  });

  it.each([
    ['message M { message N { int32 a = 1; } }', 'message M { message N { string a = 1; } }'],
    ['enum E { A = 0; B = 1; }', 'enum E { A = 0; B = 5; }'],
    [SERVICE(RPC), SERVICE(RPC.replace('(g', '(stream g'))],
    [EXTENSION('bool'), EXTENSION('string')],
  ])('is compared with its old self: %s', async (before, after) => {
    const { breaks } = await move(before, after);
    expect(breaks.filter((each) => each.breaks.includes('wire'))).toMatchObject([
      { path: 'new.proto', message: expect.stringContaining('from "old.proto" to "new.proto"') },
    ]);
  });

  it('is found behind a public import, and gives one finding though a field leads to it', async () => {
    const user = 'message U { M m = 1; }';
    const before = await file('old.proto', `${user} message M { int32 a = 1; }`);
    const after = await file('old.proto', `import public "new.proto"; ${user}`, {
      'new.proto': fileOf('message M {\n\tstring a = 1; }'),
    });
    expect(compare(before, after, { direction }).breaks).toMatchObject([
      { rule: 'MESSAGE_NO_DELETE', path: 'old.proto' },
      { rule: 'FIELD_WIRE_COMPATIBLE_TYPE', path: 'new.proto', line: 4, column: 2 },
    ]);
  });

  it('has not moved if the name is of another kind there', async () => {
    const { breaks } = await move('message M {}', 'enum M { A = 0; }');
    expect(breaks[0].message).toContain('was removed');
  });
});

describe('a retired file', () => {
  it('breaks only source if its types move, and safety if one goes nowhere', async () => {
    const { old, home } = await move('message M {} service S {}', 'message M {} service S {}');
    const retire = (elsewhere) => declarations.retire(old, { direction, elsewhere });
    expect(retire([home])).toMatchObject([
      {
        breaks: ['source'],
        message: '"old.proto" is retired. shop.M, shop.S moved to "new.proto".',
      },
    ]);
    expect(retire([await file('part.proto', 'message M {}')])).toMatchObject([
      { breaks: ['source', 'safety'], message: expect.stringContaining('declares service shop.S') },
    ]);
  });
});

describe('a second declaration', () => {
  it.each([
    ['message M { int32 a = 1; }', '// Copy.\nmessage M { int32 a = 1; } message N {}', []],
    [
      'message M { int32 a = 1; bool b = 2; }',
      'message M { bool b = 2; string a = 1; }',
      ['Only here: `int32 a = 1`. Only there: `string a = 1`.'],
    ],
    [
      'message M { enum E { A = 0; B = 1; } }',
      'message M { enum E { A = 0; } }',
      ['Only here: `E { B = 1 }`.'],
    ],
    [
      'message M {}',
      'service M {}',
      ['Here it is the message shop.M, and there the service shop.M.'],
    ],
    [
      'enum E { NONE = 0; }',
      'enum F { NONE = 0; }',
      ['Here it is a value of enum shop.E, and there a value of enum shop.F.'],
    ],
  ])('%s beside %s', async (here, there, differences) => {
    const found = declarations.redefinitions(await file('a', here), await file('b', there));
    expect(found.map(({ message }) => message)).toEqual(differences);
  });
});

describe('a change that no importer can notice', () => {
  it.each([
    ['// Comment.\nmessage M { int32 a = 1; }', true],
    ['message M { map<string, bool> m = 2; int32 a = 1; enum E { A = 0; } }', true],
    ['message M { int32 a = 1; } message N {}', false],
    ['message M { int32 b = 1; }', false],
    ['import "google/protobuf/any.proto"; message M { int32 a = 1; }', false],
  ])('%s: %s', async (after, verdict) => {
    const before = await file('a', 'message M { int32 a = 1; }');
    expect(declarations.onlyAddsMembers(before, await file('a', after))).toBe(verdict);
  });
});
