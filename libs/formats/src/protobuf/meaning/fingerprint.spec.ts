import { describe, expect, it } from '@jest/globals';
import descriptors from 'protobufjs/ext/descriptor.js';
import { descriptorFingerprint } from '../compiler/source.js';
import { render } from '../render.js';
import { compiled, compiledAll, draft } from '../testing/compile.js';
import { fixture, PROTO3 } from '../testing/fixtures.js';

const ORDER = `${PROTO3}package shop;
message Order {
  string order_id = 1;
  map<string, Line> lines = 2;
  map<string, string> tags = 3;
  optional State state = 4;
  oneof payer { string card = 5; string iban = 6; }
  message Line {}
  reserved 7 to 9;
}
message Refund {}
enum State { STATE_UNSPECIFIED = 0; }
`;
const OPTIONS = `${PROTO3}import "google/protobuf/descriptor.proto";
message Tag { string a = 1; int32 b = 2; }
extend google.protobuf.MessageOptions {
  Tag tag = 5000;
  bool draft = 5001 [retention = RETENTION_SOURCE];
}`;

async function areSame(...texts: string[]) {
  const schemas = await compiledAll(texts, { fromClient: true });
  return new Set(schemas.map(({ fingerprint }) => fingerprint)).size === 1;
}

describe('a fingerprint', () => {
  it('never changes', async () => {
    const texts = [ORDER, fixture('everything.proto'), fixture('editions.proto')];
    expect((await compiledAll(texts)).map(({ fingerprint }) => fingerprint)).toEqual([
      'ab020c3fd39f36da859d385b6cd46780672005d0497eb8a0f6ad5256cae000bd',
      '8a896abddcdc6e104b35135b31550a68bc794f10cc56b4baa548f6e5faf2ce1e',
      '6fa79db9acd318e24982fe843da60271b10cea5bdcb62c0e628abe191aaf7bf2',
    ]);
  });

  it.each([
    ['comments', 'message Refund', '// Money back.\nmessage Refund'],
    ['field order', /(map<string, Line>.*)\n(.*)/, '$2\n$1'],
    ['qualified names', 'optional State', 'optional .shop.State'],
    ['a default json_name', 'order_id = 1', 'order_id = 1 [json_name = "orderId"]'],
    ['how numbers are reserved', '7 to 9', '9, 7, 8'],
    ['the place of an enum', /(message Refund.*)\n(.*)/, '$2\n$1'],
    [
      'a map that is spelt out',
      'map<string, string> tags = 3;',
      `repeated .shop.Order.TagsEntry tags = 3;
       message TagsEntry { option map_entry = true; string key = 1; string value = 2; }`,
    ],
  ])('ignores %s', async (_, from, to) => {
    expect(ORDER.replace(from, to)).not.toBe(ORDER);
    expect(await areSame(ORDER, ORDER.replace(from, to))).toBe(true);
  });

  it.each([
    ['message order', /(message Order[^]*)(message Refund {})/, '$2\n$1'],
    ['a field name', 'card', 'visa'],
    ['a field number', '= 6', '= 16'],
    ['a map value', 'string> tags', 'bytes> tags'],
    ['presence', 'optional State', 'State'],
    ['a oneof', 'string iban = 6; }', '} string iban = 6;'],
    ['a json_name', 'order_id = 1', 'order_id = 1 [json_name = "id"]'],
    ['an option', 'order_id = 1', 'order_id = 1 [deprecated = true]'],
    ['a reserved number', '7 to 9', '7 to 10'],
  ])('tells %s apart', async (_, from, to) => {
    expect(await areSame(ORDER, ORDER.replace(from, to))).toBe(false);
  });

  it('reads custom options by their meaning at run time', async () => {
    const withOptions = (options: string) => `${OPTIONS} message M { ${options} }`;
    const plain = withOptions('option (tag) = { a: "x" };');
    const sameMeaning = [
      'option (tag).b = 0; option (tag).a = "x";',
      'option (draft) = true; option (tag).a = "x";',
    ];
    expect(await areSame(plain, ...sameMeaning.map(withOptions))).toBe(true);
    expect(await areSame(plain, withOptions('option (tag) = { a: "y" };'))).toBe(false);
  });

  it('takes in what a contract imports, but a built-in file only by name', async () => {
    const fingerprintWith = async (name: string, imports = {}) =>
      (await compiled(`${PROTO3}import "${name}";`, { imports })).fingerprint;
    const builtIn = 'google/api/http.proto';
    expect(await fingerprintWith(builtIn, { [builtIn]: ORDER })).toBe(
      await fingerprintWith(builtIn),
    );
    expect(await fingerprintWith('o', { o: ORDER })).not.toBe(
      await fingerprintWith('o', { o: OPTIONS }),
    );
  });

  it('is the same for a descriptor without JSON names, kinds of type or full names', async () => {
    const schema = await compiled(ORDER);
    const file = descriptors.FileDescriptorProto.decode(
      Buffer.from(render(schema, 'serialized'), 'base64'),
    );
    file.name = 'default';
    for (const field of file.messageType[0].field) {
      delete field.jsonName;
      if (!field.typeName) continue;
      field.typeName = field.typeName.split('.').at(-1);
      delete field.type;
    }
    const base64 = Buffer.from(descriptors.FileDescriptorProto.encode(file).finish()).toString(
      'base64',
    );
    expect(descriptorFingerprint(draft(base64))).toBe(schema.fingerprint);
    expect((await compiled(base64, { fromClient: true })).fingerprint).toBe(schema.fingerprint);
  });
});
