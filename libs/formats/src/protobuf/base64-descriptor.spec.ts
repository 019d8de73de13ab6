import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { readdirSync, readFileSync } from 'node:fs';
import descriptors from 'protobufjs/ext/descriptor.js';
import type { Draft, Schema } from '../types.js';
import { compile } from './compiler/compile.js';
import { descriptorOf } from './descriptor.js';
import { protobufFormat } from './index.js';
import { render } from './render.js';
import { compilation, compiled, draft, errorsIn, schemaOf } from './testing/compile.js';
import { fixture, PROTO3 } from './testing/fixtures.js';

const GOOGLE = 'node_modules/google-proto-files';

function googleFile(path: string, loaded = new Map<string, Draft>()): Draft {
  const text = readFileSync(`${GOOGLE}/${path}`, 'utf8');
  const names = protobufFormat.importsOf(text).map(({ name }) => name);
  const imports = names.map((name) => [name, loaded.get(name) ?? googleFile(name, loaded)]);
  loaded.set(path, draft(text, { path, imports: Object.fromEntries(imports) }));
  return loaded.get(path);
}

const fromClient = true;
const again = async (schema: Schema, text: string) =>
  schemaOf((await compile([{ ...schema, text, fromClient }]))[0]);
const encode = (file: object) =>
  Buffer.from(descriptors.FileDescriptorProto.encode(file).finish()).toString('base64');

async function expectEveryFormToAgree(schema: Schema) {
  const printed = await again(schema, render(schema, 'serialized'));
  expect(printed.fingerprint).toBe(schema.fingerprint);
  expect((await again(schema, render(schema, 'normalized'))).fingerprint).toBe(schema.fingerprint);
  expect(await again(schema, schema.canonical)).toMatchObject({
    fingerprint: schema.fingerprint,
    canonical: schema.canonical,
  });
  return printed;
}

describe('a base64 descriptor', () => {
  it('becomes text that a reviewer can read', async () => {
    const text = `${PROTO3}
package shop;

import "google/api/field_behavior.proto";
import "google/type/money.proto";

message Order {
  string id = 1 [(google.api.field_behavior) = REQUIRED];
  optional google.type.Money total = 2;

  message Line {}

  map<string, Line> lines = 3;

  oneof payer {
    string card = 4 [json_name = "pan"];
  }
}
`;
    const base64 = render(await compiled(text), 'serialized');
    expect((await compiled(base64, { fromClient })).text).toBe(text);
  });

  it.each(['everything.proto', 'editions.proto'])('of %s loses nothing', async (name) => {
    const schema = await compiled(fixture(name));
    const printed = await expectEveryFormToAgree(schema);
    const nestedNames = (each: Schema) =>
      descriptorOf(each).messageType.map(({ nestedType }) => nestedType.map(({ name }) => name));
    expect(nestedNames(printed)).toEqual(nestedNames(schema));
    expect(render(printed, 'normalized')).toBe(render(schema, 'normalized'));
  });

  const paths = readdirSync(`${GOOGLE}/google`, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.proto'))
    .map((path) => `google/${path.replaceAll('\\', '/')}`)
    .sort();
  it.each(fc.sample(fc.constantFrom(...paths), { seed: 1, numRuns: 12 }))(
    'of %s compiles to the very same descriptor',
    async (path) => {
      const loaded = new Map<string, Draft>();
      googleFile(path, loaded);
      const schema = schemaOf((await compile([...loaded.values()])).at(-1));
      const printed = await expectEveryFormToAgree(schema);
      // protobufjs drops custom options here. The fingerprints have compared those.
      const plain = (each: Schema) =>
        descriptors.FileDescriptorProto.decode(
          Buffer.from(render(each, 'serialized'), 'base64'),
        ).toJSON();
      expect(plain(printed).messageType).toEqual(plain(schema).messageType);
    },
  );

  it('names its imports, and may come in one batch with them', async () => {
    const money = `${PROTO3}message Money {}`;
    const text = `${PROTO3}import "m"; import "google/type/date.proto"; message A { Money m = 1; }`;
    const base64 = render(await compiled(text, { imports: { m: money } }), 'serialized');
    expect(protobufFormat.importsOf(base64)).toEqual([{ name: 'm' }]);
    expect((await compiled(base64, { imports: { m: money }, fromClient })).text).toContain(
      'Money m = 1;',
    );
  });

  it('is judged by protoc', async () => {
    const field = { name: 'a', number: 1, label: 1, type: 11, typeName: '.Nope' };
    const errors = await errorsIn(
      encode({ name: 'a', messageType: [{ name: 'A', field: [field] }] }),
      { fromClient },
    );
    expect(errors).toMatchObject([{ message: '".Nope" is not defined.' }]);
  });

  it('cannot smuggle text in through a name', async () => {
    const errors = await errorsIn(
      encode({ name: 'a', messageType: [{ name: 'A {} message B' }] }),
      { fromClient },
    );
    expect(errors).toMatchObject([{ message: expect.stringContaining('No .proto text') }]);
  });

  it('gives a result, and never throws, when a byte is wrong', async () => {
    const bytes = Buffer.from(
      render(await compiled(fixture('everything.proto')), 'serialized'),
      'base64',
    );
    const damage = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, value) => {
      const result = await compilation(
        Buffer.from(bytes)
          .fill(value, at, at + 1)
          .toString('base64'),
        { fromClient },
      );
      return result.ok || result.errors.length > 0;
    });
    await fc.assert(damage, { seed: 1, numRuns: 40 });
  });
});
