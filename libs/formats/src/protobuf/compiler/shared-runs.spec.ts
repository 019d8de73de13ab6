import { describe, expect, it } from '@jest/globals';
import { mutatedPair } from '../breaking/testing/mutation.js';
import { randomFile } from '../breaking/testing/random-file.js';
import { render } from '../render.js';
import { compiled, draft } from '../testing/compile.js';
import { fixture, PROTO3 } from '../testing/fixtures.js';
import { compile } from './compile.js';
import { SharedRuns } from './shared-runs.js';

const TIME = 'import "google/protobuf/timestamp.proto";';
const SHOP = `${PROTO3}package shop.v1; ${TIME} message Order { google.protobuf.Timestamp at = 1; } message Line {}`;
const BARE = `${PROTO3}message Order { Line line = 1; } message Line {}`;

const results = new Map();

/** One call at a time never shares a run. */
async function alone(text, fromClient) {
  if (!results.has(text)) results.set(text, (await compile([draft(text, { fromClient })]))[0]);
  return results.get(text);
}

/**
 * Sends the texts at once, all under one path, and expects for each exactly what it gets alone.
 * Gives those that did not share a run.
 */
async function expectAsAlone(texts, fromClient = false) {
  const expected = [];
  for (const text of texts) expected.push(await alone(text, fromClient));
  const runs = new SharedRuns();
  const unshared = [];
  // So that even one text has another to share with.
  const first = runs.compile(draft(BARE), () => alone(BARE));
  const actual = texts.map((text, index) =>
    runs.compile(draft(text, { fromClient }), async () => (unshared.push(text), expected[index])),
  );
  expect(await Promise.all(actual)).toEqual(expected);
  await first;
  return unshared;
}

describe('callers that share a run of protoc', () => {
  it('may declare the same names, with a package or without', async () => {
    const texts = [SHOP, BARE].flatMap((text) => [
      text,
      text,
      text.replace('Line {}', 'Line { bool on = 1; }'),
    ]);
    expect(await expectAsAlone(texts)).toEqual([]);
  });

  it.each([
    ['full names', 'package a.b; message M { optional .a.b.M m = 1; optional b.M n = 2; }'],
    [
      'a short package among capitals',
      'package a; message A { message B {} } message C { optional a.A.B b = 1; }',
    ],
    [
      'its package last',
      'message M { map<bool, shop.M> m = 1; } // M.\n/* shop.M */ package shop;',
    ],
    [
      'the word in a string',
      'package shop; option go_package = "shop.v1"; message M { optional string s = 1 [default = "shop.M"]; }',
    ],
    [
      'a service',
      'package shop; message M {} service S { rpc Get(.shop.M) returns (stream shop.M); }',
    ],
    [
      'no package, on one line',
      `${TIME} message M { optional .google.protobuf.Timestamp at = 1; }`,
    ],
    [
      'no package, and comments',
      '// Head.\n\n// M.\nmessage M {\n\t// É.\n\toptional group G = 1 {} // G.\n}\r\n\r\n',
    ],
    [
      'no package, and a service last',
      '\uFEFF ; message M {} service S { rpc Get(M) returns (M) {} }',
    ],
    [
      'no package, and an enum last',
      'option java_package = "a";\nenum E {\n A = 0; reserved 1 to 3;\n}',
    ],
  ])('get the same bytes for a file with %s', async (_, text) => {
    expect((await alone(text)).ok).toBe(true);
    expect(await expectAsAlone([SHOP, text, BARE, text])).toEqual([]);
  });

  it('get the same bytes for generated files', async () => {
    const generated = Array.from({ length: 150 }, (_, seed) =>
      mutatedPair(`seed ${seed}`, (choose) => randomFile('shop', choose)),
    )
      .map(({ before }) => before.replace(/^extend [^]*?^\}/gm, ''))
      .filter((text) => !/\b(edition|extend)\b/.test(text))
      .slice(0, 23);
    const bare = generated.map((text) => text.replace(/package shop;|\.shop\./g, ''));

    expect(generated).toHaveLength(23);
    expect(await expectAsAlone([...generated, ...bare])).toEqual([]);
  });

  it("get the same for Java's text and for a descriptor", async () => {
    const java = `${PROTO3}package shop; message M { repeated .shop.M.AEntry a = 1;
      message AEntry { option map_entry = true; bool key = 1; bool value = 2; } }`;
    const descriptor = render(await compiled(SHOP), 'serialized');
    expect(await expectAsAlone([java, descriptor], true)).toEqual([]);
  });

  it.each([
    ["another caller's type", 'package shop.v1; message M { optional Line line = 1; }'],
    ["another caller's top-level type", 'message M { optional Line line = 1; }'],
    [
      'a private package',
      'package shop; message M { optional A000.v1.Line a = 1; optional B000.Line b = 2; }',
    ],
    [
      "another caller's import",
      'package shop; message M { optional google.protobuf.Timestamp at = 1; }',
    ],
    ['the name of a built-in package', `${TIME} message google {}`],
    ['a built-in type, declared again', `package google.protobuf; ${TIME} message Timestamp {}`],
    [
      'a package that a message hides',
      'package shop; message M { message shop {} optional shop.M m = 1; }',
    ],
    [
      'a package that an entry hides',
      'package AEntry; message M { map<bool, bool> a = 1; optional AEntry.M m = 2; }',
    ],
    ['a package named as a label', `${PROTO3}package optional; message M { optional .M m = 1; }`],
    ['a package named as a type', 'package string; message M { optional string.M m = 1; }'],
    ['two packages', 'package shop; package shop.v1;'],
    ['an unfinished statement', 'message M {} option java_package = {}'],
    ['an open comment', 'message M {} /* }'],
  ])('are refused for %s, and the others are not', async (_, text) => {
    expect((await alone(text)).ok).toBe(false);
    await expectAsAlone([SHOP, text, BARE]);
  });

  it.each([
    [
      'its own options',
      'package google.protobuf; message FileOptions { optional bool java_package = 1; }',
    ],
    [
      'an extension',
      'package shop; import "google/protobuf/descriptor.proto"; extend google.protobuf.FileOptions { optional bool on = 5000; }',
    ],
    ['a comment at its end', 'message M {} // M.'],
  ])('leave out a file with %s', async (_, text) => {
    expect(
      await expectAsAlone([SHOP, text, `${BARE} option java_package = "a"; message M {}`]),
    ).toEqual([text]);
  });

  it("each keep protoc's own verdict on the files of the validity corpus", async () => {
    for (const { schema } of JSON.parse(fixture('validity.json')))
      await expectAsAlone([SHOP, schema]);
  });
});

it('gives many calls at once what each gets alone, with one invalid file among them', async () => {
  const texts = Array.from({ length: 40 }, (_, n) => SHOP.replace('at = 1', `at = ${n}`));
  const together = await Promise.all(texts.map((text) => compile([draft(text)])));

  expect(together.map(([{ ok }]) => ok)).toEqual(texts.map((_, n) => n > 0));
  for (const [n, text] of texts.entries()) expect(together[n]).toEqual([await alone(text)]);
});
