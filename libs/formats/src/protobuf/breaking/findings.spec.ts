import { describe, expect, it } from '@jest/globals';
import { protobufFormat } from '../index.js';
import { compiled } from '../testing/compile.js';
import { mutatedPair } from './testing/mutation.js';
import { compared, compiledPairs, fileOf, summaryOf } from './testing/pairs.js';
import { randomFile } from './testing/random-file.js';

async function comparison(before, after) {
  const [pair] = await compiledPairs([{ before, after }]);
  return protobufFormat.compare(pair.before, pair.after, { direction: 'backward' });
}

const ofBodies = (before, after) => comparison(fileOf(before), fileOf(after));

describe('a finding', () => {
  it('has its place in the new text, in characters', async () => {
    const { breaks } = await ofBodies(
      'message Order { string id = 1; }',
      'message Order {\n\t/* é */ int32 id = 1;\n}',
    );
    expect(breaks).toEqual([
      {
        rule: 'FIELD_WIRE_COMPATIBLE_TYPE',
        breaks: ['wire', 'json', 'source', 'confluent'],
        message: 'Field shop.Order.id = 1 changed type from string to int32.',
        fix: 'Keep id = 1 as `string`, and add a field with a new name and number for the `int32`.',
        path: 'test.proto',
        line: 4,
        column: 10,
        cause: 'shop.Order#1:string>int32',
        confluentRule: 'FIELD_SCALAR_KIND_CHANGED',
      },
    ]);
  });

  it('lies on the file option that every field follows', async () => {
    const [head, body] = ['edition = "2023";', 'message M { string a = 1; string b = 2; }'];
    const option = '\noption features.utf8_validation = NONE;\n';
    const { breaks } = await ofBodies(head + body, head + option + body);
    expect(breaks).toMatchObject([
      { line: 4, fix: 'Set `option features.utf8_validation = VERIFY;` on the file.' },
    ]);
  });

  it('keeps its cause whatever the lines and the earlier version', async () => {
    const first = await ofBodies('message M { bool a = 1; }', 'message M {}');
    const second = await ofBodies('message M { int32 b = 1; }', '\n\nmessage N {}\nmessage M {}');
    expect([...first.breaks, ...second.breaks].map(({ cause }) => cause)).toEqual([
      'shop.M#1:removed',
      'shop.M#1:removed',
    ]);
  });

  it('is the only one when the package changes', async () => {
    const body = 'message M { M a = 1; } service S { rpc Get(M) returns (M); }';
    const result = await comparison(fileOf(body, 'shop'), fileOf(body, 'store'));
    expect(summaryOf(result)).toEqual(['FILE_SAME_PACKAGE wire json source confluent safety']);
    expect(result.breaks[0].line).toBe(2);
  });

  it('never comes of comments, layout or order', async () => {
    const result = await ofBodies(
      'enum E { A = 0; B = 1; C = 2; } message M { E a = 1; oneof o { M b = 2; bool c = 3; } }',
      '// M\nmessage M{oneof o{bool c=3;.shop.M b=0x2;}\n\tE a=1;}\nenum E{A=0;C=2;B=1;}',
    );
    expect(result).toEqual({ breaks: [], additions: [], change: 'addition' });
  });
});

describe('the fix for a removal', () => {
  /** Pastes the lines that each fix gives into the message or enum where its finding lies. */
  function withFixes(text, findings) {
    const lines = text.split('\n');
    for (const { fix, line } of findings) {
      lines[line - 1] = lines[line - 1].replace('{', `{ ${/`(.*)`/.exec(fix)[1]}`);
    }
    return lines.join('\n');
  }

  it.each([
    ['', 'Add `reserved 1; reserved "note";` to message M.'],
    ['edition = "2023";', 'Add `reserved 1; reserved note;` to message M.'],
  ])('gives the exact lines (%s)', async (head, fix) => {
    const { breaks } = await ofBodies(
      `${head} message M { bool note = 1; }`,
      `${head} message M {}`,
    );
    expect(breaks).toMatchObject([{ fix }]);
  });

  it.each([
    ['is required', 'required bool a = 1;', '', /^Put a = 1 back/],
    [
      'is in a oneof',
      'oneof o { bool a = 1; bool b = 2; }',
      'oneof o { bool b = 2; }',
      /^Put a = 1 back/,
    ],
    ['was renumbered', 'optional bool a = 1;', 'optional bool a = 2;', /^Give a its number 1 back/],
  ])('does not stop at reserving a field that %s', async (_, before, after, fix) => {
    const message = (body) => `syntax = "proto2"; message M { ${body} }`;
    const { breaks } = await ofBodies(message(before), message(after));
    expect(breaks).toMatchObject([{ fix: expect.stringMatching(fix) }]);
  });

  it('leaves nothing that blocks, wherever it says to add `reserved` lines', async () => {
    const pairs = Array.from({ length: 250 }, (_, index) =>
      mutatedPair(`fix ${index}`, (choose) => randomFile(`generated${index}`, choose)),
    );
    const cases = (await compiledPairs(pairs)).flatMap((pair) => {
      const findings = compared(pair).breaks.filter(({ fix }) => fix.startsWith('Add `reserved'));
      const after = withFixes(pair.after.text, findings);
      return findings.length > 0 ? [{ before: pair.before.text, after, findings }] : [];
    });
    const left = (await compiledPairs(cases)).flatMap((pair, index) =>
      compared(pair).breaks.filter(({ cause }) =>
        cases[index].findings.some((old) => old.cause === cause),
      ),
    );
    expect(cases.length).toBeGreaterThan(20);
    expect(left.filter(({ breaks }) => breaks.join() !== 'source')).toEqual([]);
  });
});

describe('a comparison', () => {
  it.each([
    ['addition', 'message M { int32 a = 1; bool b = 2; } service S {}'],
    ['revision', 'message M { uint32 a = 1; } service S {}'],
    ['revision', 'message M { int32 b = 1; } service S {}'],
    ['model', 'message M { repeated int32 a = 1; } service S {}'],
    ['model', 'message M { int32 a = 1; }'],
    ['model', 'service S {}'],
  ])('raises the %s for %s', async (change, after) => {
    expect((await ofBodies('message M { int32 a = 1; } service S {}', after)).change).toBe(change);
  });

  it('lists what is new', async () => {
    const { additions } = await ofBodies(
      'message M {} enum E { A = 0; } service S {}',
      `message M { bool isAdmin = 3; map<string, N> all = 4; } message N { bool a = 1; }
       enum E { A = 0; B = 1; } enum F { C = 0; }
       service S { rpc Get(M) returns (M); } service T {}`,
    );
    expect(additions).toEqual([
      'field shop.M.isAdmin = 3 (bool)',
      'field shop.M.all = 4 (map<string, shop.N>)',
      'message shop.N',
      'value shop.E.B = 1',
      'enum shop.F',
      'method shop.S.Get',
      'service shop.T',
    ]);
  });
});

describe('imports', () => {
  async function acrossImports(body, earlier, later, direction?) {
    const using = (money) =>
      compiled(fileOf(`import "money.proto";\n${body}`), { imports: { 'money.proto': money } });
    return compared({ before: await using(earlier), after: await using(later) }, direction);
  }
  const money = (body) => fileOf(body, 'money');
  const [CENTS, TEXT] = ['int64', 'string'].map((type) =>
    money(`message Money { ${type} amount = 1; }`),
  );

  it('are compared once, at the first field that uses them', async () => {
    const body = 'message Order {\nmoney.Money total = 1;\nmoney.Money tax = 2; }';
    const result = await acrossImports(body, CENTS, TEXT);
    expect(summaryOf(result)).toEqual(['FIELD_WIRE_COMPATIBLE_TYPE wire json source confluent']);
    expect(result.breaks[0]).toMatchObject({
      path: 'test.proto',
      line: 5,
      message: expect.stringMatching(/shop.Order.total depends on "money.proto".*int64 to string/),
    });
  });

  it.each([
    ['a map', 'message M { map<string, money.Money> all = 1; }', ' confluent'],
    ['an RPC', 'service S { rpc Pay(money.Money) returns (money.Money); }', ''],
  ])('are compared behind %s', async (_, body, confluent) => {
    expect(summaryOf(await acrossImports(body, CENTS, TEXT))).toEqual([
      `FIELD_WIRE_COMPATIBLE_TYPE wire json source${confluent}`,
    ]);
  });

  it('are compared where they are enums', async () => {
    const [earlier, later] = [money('enum Unit { A = 0; B = 1; }'), money('enum Unit { A = 0; }')];
    expect(
      summaryOf(await acrossImports('message M { money.Unit a = 1; }', earlier, later)),
    ).toEqual(['ENUM_VALUE_NO_DELETE_UNLESS_NUMBER_RESERVED wire json source']);
  });

  it('may change in what the file does not use', async () => {
    const body = 'message M { money.Money a = 1; }';
    const result = await acrossImports(
      body,
      `${CENTS} message Rate { bool a = 1; }`,
      CENTS,
      'full',
    );
    expect(result.breaks).toEqual([]);
  });

  it('are followed through a public import', async () => {
    const using = async (text) => {
      const all = await compiled(fileOf('import public "money.proto";', 'all'), {
        path: 'all.proto',
        imports: { 'money.proto': text },
      });
      const body = 'import "all.proto"; message M { money.Money a = 1; }';
      return compiled(fileOf(body), { imports: { 'all.proto': all } });
    };
    const { change } = compared({ before: await using(CENTS), after: await using(TEXT) });
    expect(change).toBe('model');
  });

  it('are followed around a ring of 5,000 types', async () => {
    const links = Array.from({ length: 5000 }, (_, n) => `message T${n} { T${n + 1} next = 1; }`);
    const ring = (type) =>
      money(`${links.join('\n')} message T5000 { T0 next = 1; ${type} a = 2; }`);
    const result = await acrossImports(
      'message M { money.T0 a = 1; }',
      ring('bool'),
      ring('bytes'),
    );
    expect(result.breaks).toMatchObject([{ cause: 'money.T5000#2:bool>bytes' }]);
  });
});
