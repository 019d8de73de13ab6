import { describe, expect, it } from '@jest/globals';
import { compiled } from '../testing/compile.js';
import { lint, LINT_RULES, MAX_REMARKS_PER_RULE } from './index.js';

const HEAD = 'syntax = "proto3"; package shop.v1;\n';

const remarksOn = async (text, imports = {}) => lint(await compiled(text, { imports }));

describe('style', () => {
  it('has no remark on a tidy file', async () => {
    const text = `${HEAD}
      enum HTTPMethod { HTTP_METHOD_UNSPECIFIED = 0; HTTP_METHOD_V2 = 1; }
      message Order { map<string, Order> by_id = 1; optional string line_2 = 2; }
      service Orders { rpc GetOrder(Order) returns (Order); }`;
    expect(await remarksOn(text)).toEqual([]);
  });

  it('gives each rule a place and a better name', async () => {
    const remarks = await remarksOn(`syntax = "proto3";
      package Shop.orderBook;
      import "google/protobuf/any.proto";
      message order_line {
        bool isHTTPAdmin = 1; }
      enum state {
        OPEN = 0;
        onHold = 1; }
      service orders {
        rpc get_all(order_line) returns (order_line); }`);
    const naming = (name) => expect.stringContaining(`Name it ${name},`);
    expect(remarks.map(({ line, rule, fix }) => [line, rule, fix])).toEqual([
      [2, 'PACKAGE_LOWER_SNAKE_CASE', naming('shop.order_book')],
      [3, 'IMPORT_USED', 'Remove `import "google/protobuf/any.proto";`.'],
      [4, 'MESSAGE_PASCAL_CASE', naming('OrderLine')],
      [5, 'FIELD_LOWER_SNAKE_CASE', naming('is_http_admin')],
      [6, 'ENUM_PASCAL_CASE', naming('State')],
      [7, 'ENUM_ZERO_VALUE_SUFFIX', expect.stringContaining('`STATE_UNSPECIFIED = 0;`')],
      [8, 'ENUM_VALUE_UPPER_SNAKE_CASE', naming('ON_HOLD')],
      [9, 'SERVICE_PASCAL_CASE', naming('Orders')],
      [10, 'RPC_PASCAL_CASE', naming('GetAll')],
    ]);
    expect(LINT_RULES.map(({ id }) => id).sort()).toEqual(
      [
        'PACKAGE_DEFINED',
        'JAVA_SUPPORTED',
        'JAVA_NO_GROUPS',
        ...remarks.map(({ rule }) => rule),
      ].sort(),
    );
  });

  it('asks for a package', async () => {
    expect(await remarksOn('\nsyntax = "proto3";')).toMatchObject([
      { rule: 'PACKAGE_DEFINED', breaks: [], path: 'test.proto', line: 2, column: 1 },
    ]);
  });

  it('counts what it leaves out, and lets no rule crowd out another', async () => {
    const fields = Array.from({ length: 100 }, (_, n) => `bool Flag${n} = ${n + 1};`);
    const remarks = await remarksOn(`${HEAD} message M { ${fields.join('\n')} } message late {}`);
    expect(remarks).toHaveLength(MAX_REMARKS_PER_RULE + 1);
    expect(remarks.at(-2).message).toContain(`${100 - MAX_REMARKS_PER_RULE} more`);
    expect(remarks.at(-1).rule).toBe('MESSAGE_PASCAL_CASE');
  });
});

describe('an import is used', () => {
  const TIME = 'import "google/protobuf/timestamp.proto";';

  it.each([
    ['by a map', `${TIME} message M { map<string, google.protobuf.Timestamp> at = 1; }`],
    [
      'by an RPC',
      `${TIME} message M {} service S { rpc Now(M) returns (google.protobuf.Timestamp); }`,
    ],
    [
      'by an option',
      'import "confluent/meta.proto"; message M { option (confluent.message_meta).doc = "M"; }',
    ],
    [
      'by an extension',
      'import "google/protobuf/descriptor.proto"; extend google.protobuf.FileOptions { bool own = 5000; }',
    ],
    ['by being public', 'import public "google/protobuf/any.proto";'],
  ])('%s', async (_, body) => {
    expect(await remarksOn(HEAD + body)).toEqual([]);
  });

  it('for what it passes on', async () => {
    const imports = { 'all.proto': `${HEAD} import public "google/protobuf/timestamp.proto";` };
    const text = `${HEAD} import "all.proto"; message M { google.protobuf.Timestamp at = 1; }`;
    expect(await remarksOn(text, imports)).toEqual([]);
  });
});
