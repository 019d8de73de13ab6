import { beforeAll, describe, expect, it } from '@jest/globals';
import { lint } from '../lint/index.js';
import { compilation, compiled, errorsIn } from '../testing/compile.js';
import { javaFingerprints, LOST_IN_JAVA } from './java-fingerprints.js';
import { withEscapedZeroBytes, withPlainExponents, withQuotedBytes } from './java-text.js';

const OPTIONS = `package o; import "google/protobuf/descriptor.proto";
message Limits {
  optional uint32 top = 1; repeated fixed64 marks = 2; optional sint32 low = 3;
  map<uint64, float> by_id = 4; optional bytes salt = 5; extensions 100 to 200;
}
extend Limits { optional uint64 more = 100; }
extend google.protobuf.FieldOptions {
  optional uint64 big = 5001; optional fixed32 mask = 5002; optional int64 off = 5003;
  optional double weight = 5004; optional Limits limits = 5005; optional bytes key = 5006;
  optional string note = 5007;
}
extend google.protobuf.OneofOptions { optional bool must = 5001; }`;

let imports;
beforeAll(async () => (imports = { 'o.proto': await compiled(OPTIONS) }));

const file = (body) => `package p;\nimport "o.proto";\n${body}\n`;
const message = (body) => file(`message M {\n  ${body}\n}`);
const field = (type, options) => message(`optional ${type} f = 1 [${options}];`);

async function finds(reviewed, printed) {
  const text = withEscapedZeroBytes(printed);
  const [stored, sent] = await Promise.all([
    compiled(reviewed, { imports }),
    compilation(text, { imports, fromClient: true }),
  ]);
  const mayLose = new RegExp(LOST_IN_JAVA).test(stored.canonical);
  const fingerprints = [stored.fingerprint, ...(mayLose ? javaFingerprints(stored, text) : [])];
  return sent.ok && fingerprints.includes(sent.schema.fingerprint);
}

describe('what Java prints finds the reviewed contract', () => {
  it.each([
    ['(o.big) = 18446744073709551615', '(o.big) = -1'],
    ['(o.big) = 0x8000000000000000', '(o.big) = -9223372036854775808'],
    ['(o.mask) = 4294967294, (o.off) = -2', '\n(o.mask) = -2,\n(o.off) = -2\n'],
    ['(o.weight) = -inf', '(o.weight) = -Infinity'],
    ['(o.weight) = nan', '(o.weight) = NaN'],
    ['(o.weight) = 1e+10', '(o.weight) = 1.0E10'],
    ['(o.limits).top = 4294967295, (o.limits).low = -1', '(o.limits) = { top: -1, low: -1 }'],
    ['(o.limits) = { marks: [1, 18446744073709551614] }', '(o.limits) = { marks: [\n 1,\n -2\n] }'],
    ['(o.limits) = { [o.more]: 18446744073709551615 }', '(o.limits) = { [o.more]: -1 }'],
    [
      '(o.limits) = { by_id { key: 18446744073709551615 value: inf } }',
      '(o.limits) = { by_id: [{ key: -1, value: Infinity }] }',
    ],
    [
      '(o.limits).salt = "\\1a"',
      '(o.limits) = { salt: <ByteString@4f2b size=2 contents="\\001a"> }',
    ],
    ['lazy = false, deprecated = true', 'deprecated = true'],
    ['debug_redact = true, deprecated = true', 'deprecated = true'],
    ['debug_redact = true, lazy = false', 'debug_redact = true'],
  ])('with the option %s', async (reviewed, printed) => {
    expect(await finds(field('int32', reviewed), field('int32', printed))).toBe(true);
  });

  it.each([
    ['"\\001\\377a"', '\\001\\377a', '\x01\xFFa'],
    ['""', '', ''],
    ['"a, b]"', 'a, b]', 'a, b]'],
    ['"\\0"', '\\000', '\0'],
    ['"é€"', '\\303\\251\\342\\202\\254', 'é€'],
    ['"a\\\\b\\r\\n"', 'a\\\\b\\r\\n', 'a\\b\r\n  '],
    ['"x \\"y\\" // z"', 'x \\"y\\" // z', 'x "y" // z'],
  ])('with the bytes %s, from a class and from a served text', async (literal, ...forms) => {
    for (const printed of forms) {
      const alone = [`default = ${literal}`, `default = ${printed}`];
      const among = alone.map(
        (each) => `\n    deprecated = true,\n    ${each},\n    json_name = "g"\n  `,
      );
      expect(await finds(...alone.map((each) => field('bytes', each)))).toBe(true);
      expect(await finds(...among.map((each) => field('bytes', each)))).toBe(true);
    }
  });

  it.each([
    [
      "a oneof's option",
      message('oneof k { option (o.must) = true; bool a = 1; }'),
      message('oneof k { bool a = 1; }'),
    ],
    [
      'groups',
      message('oneof k { group A = 1 { repeated group B = 2 {} } }'),
      message('oneof k { .p.M.A a = 1; } message A { repeated .p.M.A.B b = 2; message B {} }'),
    ],
    [
      'a message set',
      message('option message_set_wire_format = true; extensions 4 to max;'),
      message('extensions 4 to max;'),
    ],
    [
      'a long reserved range',
      file('enum E { A = 0; reserved 9 to 600000000; }'),
      file('enum E { A = 0; reserved 9 to max; }'),
    ],
    [
      'an unsigned option of its own',
      file(
        'extend o.Limits { optional uint32 n = 101; } message M { optional bool f = 1 [(o.limits).(n) = 4294967295]; }',
      ),
      file(
        'extend .o.Limits { optional uint32 n = 101; } message M { optional bool f = 1 [(o.limits) = { [p.n]: -1 }]; }',
      ),
    ],
    [
      'an entry that Java made up',
      message('map<bool, bool> tags = 1;'),
      message(`repeated .p.M.tagsEntry tags = 1;
        message tagsEntry { option map_entry = true; optional bool key = 1; optional bool value = 2; }`),
    ],
  ])('with %s', async (_, reviewed, printed) => {
    expect(await finds(reviewed, printed)).toBe(true);
  });
});

describe('another schema is not taken for it', () => {
  it.each([
    ['another number', field('bool', '(o.big) = 1'), field('bool', '(o.big) = -1')],
    [
      'a number out of range',
      field('bool', '(o.mask) = 0'),
      field('bool', '(o.mask) = -4294967296'),
    ],
    ['other bytes', field('bytes', 'default = "a"'), field('bytes', 'default = b')],
    ['a lost custom option', field('bool', '(o.note) = "a"'), message('optional bool f = 1;')],
    ['an added option', message('optional bool f = 1;'), field('bool', 'lazy = false')],
    [
      "another value of a oneof's option",
      message('oneof k { option (o.must) = true; bool a = 1; }'),
      message('oneof k { option (o.must) = false; bool a = 1; }'),
    ],
    [
      'a group that a person made a message',
      message('optional group A = 1 {}'),
      message('optional A a = 1; message A {}'),
    ],
  ])('%s', async (_, reviewed, printed) => {
    expect(await finds(reviewed, printed)).toBe(false);
  });

  it("and Java's forms stay errors in a file that people submit", async () => {
    for (const text of [field('bool', '(o.big) = -1'), field('bytes', 'default = a')]) {
      expect(await errorsIn(text, { imports })).toMatchObject([{ rule: 'INVALID_SCHEMA' }]);
    }
  });

  it('and a valid text is left alone', () => {
    const text = message(`optional bytes a = 1 [deprecated = true] ; // default = 1
  optional int32 b = 2 [
    default = 5];
  optional bytes c = 3 [default =  /* none */ 'x'];`);
    expect(withQuotedBytes(text)).toBe(text);
  });
});

it('a served number has no plus sign, and a string keeps its own', () => {
  expect(withPlainExponents('a = [1e+10, -2.E+3, 1e-3, "1e+10", .5e+1];')).toBe(
    'a = [1e10, -2.E3, 1e-3, "1e+10", .5e1];',
  );
});

describe('a contract that Java cannot use gets a warning', () => {
  const warningsOn = async (text, more = {}) =>
    lint(await compiled(text, { imports: { ...imports, ...more } }))
      .filter(({ rule }) => rule.startsWith('JAVA_'))
      .map(({ rule, line, message }) => `${line} ${rule} ${message}`);

  it.each([
    ['an edition', '\nedition = "2023"; package p;', /^2 JAVA_SUPPORTED .* editions/],
    ['an option of bytes', field('bool', '(o.key) = "k"'), /JAVA_SUPPORTED .*\(o\.key\)/],
    ['a group', message('optional group A = 1 {}'), /^4 JAVA_NO_GROUPS .*use\.latest\.version/],
    [
      'an Any that is written out',
      `import "google/protobuf/any.proto"; import "google/protobuf/descriptor.proto";
       extend google.protobuf.FileOptions { optional google.protobuf.Any any = 5000; }
       message M {} option (any) = { [type.googleapis.com/M] {} };`,
      /JAVA_SUPPORTED .*\[type\.googleapis\.com\/M\]/,
    ],
  ])('for %s', async (_, text, warning) => {
    expect(await warningsOn(text)).toEqual([expect.stringMatching(warning)]);
  });

  it('for an edition that it imports through another file', async () => {
    const far = { 'far.proto': 'edition = "2023";' };
    const near = await compiled('import "far.proto";', { imports: far });
    expect(await warningsOn('package p;\nimport "near.proto";', { 'near.proto': near })).toEqual([
      expect.stringMatching(/^2 JAVA_SUPPORTED "far.proto" is written in an edition/),
    ]);
  });

  it('and no other does', async () => {
    expect(await warningsOn(field('bool', '(o.note) = "(o.key)=[a/b]"'))).toEqual([]);
  });
});
