import { afterAll, describe, expect, it } from '@jest/globals';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { removeFolder, temporaryFolder } from '../../../../test/support/folders.js';
import { DIST_FOLDER } from '../dist-folder.js';
import { createSchemaEngine, type Draft, EngineBusyError } from '../index.js';
import { draft, schemaOf } from '../protobuf/testing/compile.js';
import { PROTO3 } from '../protobuf/testing/fixtures.js';

const message = (name: string, body = '') => `${PROTO3}message ${name} { ${body} }`;
const AVRO: Draft = { schemaType: 'AVRO', path: 'a', text: '"string"', imports: [] };

describe.each([
  ['inline', Infinity],
  ['in a worker', 0],
])('work done %s', (_, inlineLimit) => {
  const engine = createSchemaEngine({ inlineLimit });
  afterAll(() => engine.close());

  it('compiles a batch of several types, in order', async () => {
    const a = draft(message('A'));
    const b = draft(`${message('B', 'A a = 1;')} import "a";`, { imports: { a } });
    const schemas = (await engine.compile([a, AVRO, b, { ...a }])).map(schemaOf);
    expect(schemas.map(({ text }) => text)).toEqual([a.text, AVRO.text, b.text, a.text]);
    expect(schemas[2].imports[0].target).toBe(schemas[0]);
  });

  it("rewrites a client's forms for a client only, even once they are cached", async () => {
    const entry = 'message MEntry { option map_entry = true; bool key = 1; bool value = 2; }';
    const text = message('A', `repeated MEntry m = 1; ${entry}`);
    const schema = schemaOf((await engine.compile([draft(text, { fromClient: true })]))[0]);
    const base64 = await engine.render(schema, 'serialized');

    expect(await engine.compile([draft(base64, { fromClient: true })])).toMatchObject([
      { ok: true },
    ]);
    expect(await engine.compile([draft(text), draft(base64)])).toMatchObject([
      { errors: [{ message: expect.stringContaining('map_entry') }] },
      { ok: false },
    ]);
  });

  it('compares, remembers and describes', async () => {
    const texts = ['string a = 1;', '', 'int32 b = 1;'].map((body) => draft(message('A', body)));
    const [first, second, third] = (await engine.compile(texts)).map(schemaOf);
    const memory = await engine.remember(undefined, [first, second]);
    const { breaks } = await engine.compare(second, third, { direction: 'backward', memory });
    expect(breaks.flatMap((each) => each.breaks)).toContain('safety');
    expect((await engine.outline(first)).definitions).toMatchObject([{ name: 'A' }]);
    expect(await engine.render(first, 'normalized')).toContain('  string a = 1;\n');
    expect(Buffer.from(await engine.descriptorSet(first)).includes('test.proto')).toBe(true);
  });
});

describe('the engine', () => {
  const engine = createSchemaEngine();
  afterAll(() => engine.close());

  it('calls a change of schema type a break', async () => {
    const [before, after] = (await engine.compile([AVRO, draft(message('A'))])).map(schemaOf);
    expect(await engine.compare(before, after, { direction: 'backward' })).toMatchObject({
      change: 'model',
      breaks: [{ rule: 'SCHEMA_TYPE_CHANGED', breaks: ['wire', 'json', 'source', 'confluent'] }],
    });
  });

  it.each([
    ['NUL', draft('// \0')],
    ['surrogate', { ...AVRO, text: '"\uD800"' }],
    ['cannot import', draft(message('A'), { imports: { a: AVRO } })],
  ])('refuses a draft: %s', async (cause, refused) => {
    const results = await engine.compile([AVRO, refused]);
    expect(results[1]).toMatchObject({ errors: [{ message: expect.stringContaining(cause) }] });
  });

  it('compiles and compares files that are larger than any cache', async () => {
    const fields = Array.from({ length: 20 }, (_, n) => `string f${n} = ${n + 1};`).join('\n');
    const text =
      PROTO3 + Array.from({ length: 800 }, (_, n) => `message M${n} { ${fields} }`).join('\n');
    const drafts = [draft(text), draft(text.replace('string', 'double'))];
    const [before, after] = (await engine.compile(drafts)).map(schemaOf);
    const { breaks } = await engine.compare(before, after, { direction: 'backward' });
    expect(breaks).toMatchObject([{ line: 2 }]);
  });

  it('links a schema from the cache to the imports that it was asked with', async () => {
    const a = draft(message('Linked'));
    const b = draft(`${message('B')} import "a";`, { imports: { a } });
    const [stored] = (await engine.compile([a, b])).map(schemaOf);
    const [again] = await engine.compile([draft(b.text, { imports: { a: stored } })]);
    expect(schemaOf(again).imports[0].target).toBe(stored);
  });
});

describe('with room for one compile', () => {
  const engine = createSchemaEngine({ maxQueued: 1 });
  afterAll(() => engine.close());

  it('refuses a second, shares an equal one, and then has room again', async () => {
    const calls = ['A', 'A', 'B'].map((name) => engine.compile([draft(message(name))]));
    expect(await Promise.allSettled(calls)).toMatchObject([
      { value: [{ ok: true }] },
      { value: [{ ok: true }] },
      { reason: expect.any(EngineBusyError) },
    ]);
    expect(await engine.compile([draft(message('B'))])).toMatchObject([{ ok: true }]);
  });

  it('needs no room for a known text under any path, or for any descriptor', async () => {
    const known = schemaOf((await engine.compile([draft(message('Known'))]))[0]);
    const base64 = await engine.render(known, 'serialized');
    const occupant = engine.compile([draft(message('Occupant'))]);
    const answers = await Promise.all([
      engine.fingerprintOf(draft(known.text, { path: 'other' })),
      engine.fingerprintOf(draft(base64)),
      engine.compile([draft(known.text)]).then(([result]) => schemaOf(result).fingerprint),
    ]);
    expect(answers).toEqual(Array(3).fill(known.fingerprint));
    await occupant;
  });

  it('has no fingerprint for an invalid text', async () => {
    expect(await engine.fingerprintOf(draft('message'))).toBeUndefined();
  });
});

it('leaves no file behind once it is closed, though its process ends at once', async () => {
  const TMPDIR = temporaryFolder('engine');
  const script = `
    const { createSchemaEngine } = await import(process.argv[1]);
    for (const inlineLimit of [0, Infinity]) {
      const engine = createSchemaEngine({ inlineLimit });
      const results = await Promise.all(JSON.parse(process.argv[2]).map((d) => engine.compile([d])));
      console.log(results.map(([{ ok }]) => ok).join());
      await engine.close();
    }
    process.exit();`;
  const formats = pathToFileURL(path.join(DIST_FOLDER, 'libs/formats/src/index.js')).href;
  const drafts = JSON.stringify(['A', 'B', '-'].map((name) => draft(message(name))));
  const args = ['--input-type=module', '--eval', script, formats, drafts];
  const { stdout } = await promisify(execFile)(process.execPath, args, { env: { TMPDIR } });

  expect([stdout, fs.readdirSync(TMPDIR)]).toEqual(['true,true,false\n'.repeat(2), []]);
  removeFolder(TMPDIR);
});
