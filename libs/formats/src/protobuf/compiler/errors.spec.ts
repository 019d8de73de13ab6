import { describe, expect, it } from '@jest/globals';
import { compilation, errorsIn } from '../testing/compile.js';
import { fixture, PROTO3 } from '../testing/fixtures.js';

describe("validity is protoc's verdict", () => {
  it.each(JSON.parse(fixture('validity.json')))('$name', async ({ schema, valid, line }) => {
    const errors = await errorsIn(schema);
    expect(errors.length === 0).toBe(valid);
    if (line) expect(errors[0].line).toBe(line);
    for (const error of errors) {
      expect(error).toMatchObject({ path: 'test.proto', column: expect.any(Number) });
      expect(error.fix).toMatch(/\w/);
    }
  });
});

describe('compile errors', () => {
  it('says where a semicolon belongs, past any comment', async () => {
    const text = `${PROTO3}message A {\n  string id = 1 // the key\n  int32 n = 2;\n}`;
    expect(await errorsIn(text)).toMatchObject([
      {
        line: 4,
        message: 'Expected ";": a semicolon is missing after `string id = 1` on line 3.',
        fix: 'Add ";" at line 3, column 16.',
      },
    ]);
  });

  it('reports all errors at once', async () => {
    const text = `${PROTO3}message A {\n  long a = 1;\n  google.type.Money b = 2;\n  Nope c = 3;\n}`;
    expect(await errorsIn(text)).toMatchObject([
      { line: 3, fix: 'Write "int64".' },
      { line: 4, fix: 'Add import "google/type/money.proto";.' },
      { line: 5, message: '"Nope" is not defined.' },
    ]);
  });

  it.each([
    ['tabs', '\t\t', 3],
    ['non-ASCII text', '/* é€😀 */ ', 11],
  ])('counts columns in characters after %s', async (_, before, column) => {
    const text = `${PROTO3}message A {\r\n${before}Nope a = 1;\r\n}`;
    expect(await errorsIn(text)).toMatchObject([{ line: 3, column }]);
  });

  it('counts the columns of lint remarks in characters too', async () => {
    const columnsWith = async (indent: string) => {
      const result = await compilation(`${PROTO3}message A {\n${indent}string Bad = 1;\n}`);
      return result.lint.filter(({ line }) => line === 3).map(({ column }) => column);
    };
    expect(await columnsWith(' ')).toHaveLength(1);
    expect(await columnsWith('\t')).toEqual(await columnsWith(' '));
  });

  it('places a number that protoc reserves for itself', async () => {
    const text = `${PROTO3}enum E { Z = 0; A = 19000; }\nmessage M {\n  E e = 19000;\n}`;
    expect(await errorsIn(text)).toMatchObject([{ line: 4, column: 3 }]);
  });

  it.each([
    ['curly quote', 'syntax = “proto3”;', 1, 10],
    ['non-breaking space', `${PROTO3}message\u00A0A {}`, 2, 8],
    ['invisible character', `${PROTO3}message A\u200B {}`, 2, 10],
    ['Markdown code fence', '```proto\nsyntax = "proto3";', 1, 1],
    ['carriage returns', '// A\rsyntax = "proto3";\r', 1, 1],
  ])('names a %s as the cause', async (cause, text, line, column) => {
    expect(await errorsIn(text)).toMatchObject([
      { rule: 'TEXT_ENCODING', message: expect.stringContaining(cause), line, column },
    ]);
  });

  it('does not blame what stands in comments and strings', async () => {
    const text = `${PROTO3}// “a” \`\`\`\noption java_package = "“";\nmessage A { Nope a = 1; }`;
    expect(await errorsIn(text)).toMatchObject([{ message: '"Nope" is not defined.' }]);
  });

  it('refuses a file on which protoc aborts', async () => {
    const text = `${PROTO3}import "google/protobuf/descriptor.proto";
      message N { N n = 1; }
      extend google.protobuf.FileOptions { N o = 5000; }
      option (o) = ${'{ n: '.repeat(101)}{}${'}'.repeat(101)};`;
    expect(await errorsIn(text)).toMatchObject([{ rule: 'COMPILE_LIMIT' }]);
  });

  it('stops at a hundred errors', async () => {
    expect(await errorsIn('}'.repeat(100_000))).toHaveLength(100);
  });

  it('refuses a map entry that no field uses as one', async () => {
    const text = `${PROTO3}message E { option map_entry = true; string key = 1; string value = 2; }`;
    expect(await errorsIn(text)).toMatchObject([{ message: expect.stringContaining('map_entry') }]);
  });
});
