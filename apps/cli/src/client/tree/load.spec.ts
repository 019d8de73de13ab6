import fs from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { builtInText } from '#libs/formats';
import { folderForEachTest } from '../testing/trees.js';

const P = 'syntax = "proto3";';
const stage = folderForEachTest();
const { load, faults } = stage;

describe('the search', () => {
  it('takes schemas, and leaves other JSON, hidden folders, copies and built-in files', () => {
    const { subjects } = load({
      'a.proto': P,
      'b.avsc': '"string"',
      'c.schema.json': '{}',
      'cut-short.json': '{"$schema": "http://json-schema.org/draft-07/schema#", "ty',
      'record.json': '{"type": "record", "name": "R", "fields": []}',
      'tsconfig.json': '{"$schema": "https://example.com/tsconfig"}',
      'deep.json': '['.repeat(100_000),
      'docs/versions.json': '["1.0"]',
      '.cache/d.proto': P,
      'node_modules/e.proto': P,
      'vendor/contracts.lock': '',
      'vendor/f.proto': P,
      'google/protobuf/any.proto': P,
      'google/type/date.proto': builtInText('google/type/date.proto'),
    });
    expect(subjects).toEqual([
      'a.proto',
      'b.avsc',
      'c.schema.json',
      'cut-short.json',
      'record.json',
    ]);
  });

  it('follows a link only to a file inside the folder', () => {
    const { folder } = stage;
    folder.write('.', { 'secret.proto': P, 'tree/a.proto': P });
    const links = {
      'in.proto': 'a.proto',
      'out.proto': '../secret.proto',
      'gone.proto': 'x',
      loop: '.',
    };
    for (const [link, to] of Object.entries(links)) fs.symlinkSync(to, folder.at(`tree/${link}`));
    const { subjects, warnings } = load({}, {}, 'tree');
    expect(subjects).toEqual(['a.proto', 'in.proto']);
    expect(warnings.match(/[\w.]+(?= is left out)/g)).toEqual(['gone.proto', 'loop', 'out.proto']);
  });

  it.each(['contracts.yaml', 'buf.yaml'])(
    'reads no %s through a link out of the folder',
    (name) => {
      stage.folder.write('.', { secret: 'a: [', 'tree/a.proto': P });
      fs.symlinkSync('../secret', stage.folder.at(`tree/${name}`));
      expect(() => load({}, {}, 'tree')).toThrow('is no file of that folder');
    },
  );

  it('reports every file that cannot be read as text', () => {
    const bad = Buffer.from('option x = "\xe9";', 'latin1');
    expect(faults({ 'a.proto': bad, 'b.proto': bad })).toMatchObject([
      { rule: 'TEXT_ENCODING', line: 1, column: 13 },
      { rule: 'TEXT_ENCODING' },
    ]);
  });
});

describe('buf', () => {
  const files = { 'proto/acme/a.proto': P, 'proto/old/b.proto': P, 'elsewhere/c.proto': P };
  const V2 = 'version: v2\nmodules:\n  - path: proto\n    excludes: [proto/old]';

  it.each([
    [{ 'buf.yaml': V2 }, '.'],
    [{ 'buf.yaml': V2 }, 'proto'],
    [{ 'buf.yaml': V2 }, 'proto/acme'],
    [{ 'buf.yaml': 'version: v2\nmodules: [{path: proto, includes: [proto/acme]}]' }, '.'],
    [{ 'buf.yaml': 'version: v1beta1\nbuild: {roots: [proto], excludes: [proto/old]}' }, '.'],
    [
      { 'buf.work.yaml': 'directories: [proto]', 'proto/buf.yaml': 'build: {excludes: [old]}' },
      '.',
    ],
  ])('has its roots and excludes honoured: %j, from %s', (config, dir) => {
    expect(load({ ...files, ...config }, {}, dir).subjects).toEqual(['acme/a.proto']);
  });

  it('may not give two files one import path', () => {
    const config = { 'buf.yaml': 'modules: [{path: x}, {path: y}]' };
    expect(faults({ ...config, 'x/a.proto': P, 'y/a.proto': P })).toMatchObject([
      { rule: 'DUPLICATE_PATH' },
    ]);
  });
});

describe('subjects', () => {
  it('come from the list or else the template, while imports still go by path', () => {
    const { bySubject, subjects, warnings } = load(
      {
        'contracts.yaml': `subjectTemplate: "{dir}.{name}"\nexclude: ["**/*_test.proto"]
subjects: {acme/orders.proto: ":.shop:orders-value", acme/typo.proto: x}`,
        'acme/orders.proto': 'import "acme/money.proto"; import "far.proto";',
        'acme/money.proto': P,
        'acme/money_test.proto': P,
      },
      { reference: ['far.proto=far@2'] },
    );
    expect(subjects).toEqual(['acme.money', ':.shop:orders-value']);
    expect(bySubject[':.shop:orders-value']).toMatchObject({
      path: 'acme/orders.proto',
      references: [
        { name: 'acme/money.proto', subject: ':.:acme.money' },
        { name: 'far.proto', subject: 'far', version: 2 },
      ],
    });
    expect(warnings).toContain('acme/typo.proto');
  });

  it('must differ', () => {
    const found = faults({ 'a/x.proto': P, 'b/x.proto': P }, { subjectTemplate: '{name}' });
    expect(found).toMatchObject([{ rule: 'DUPLICATE_SUBJECT' }]);
  });

  it.each([
    ['context: a\nsubjets: {}', 2, 'no setting "subjets"'],
    ['\nexclude: vendor', 2, 'must be a list'],
    ['subjectTemplate: {name}', 1, 'must be a string'],
    ['context: a\ncontext: b', 2, 'unique'],
  ])('cannot come from %j', (text, line, words) => {
    const found = faults({ 'contracts.yaml': text, 'a.proto': P });
    expect(found).toMatchObject([{ line, message: expect.stringContaining(words) }]);
  });
});

describe('an import', () => {
  const record = (name: string, type: unknown) =>
    JSON.stringify({ type: 'record', name, fields: [{ name: 'f', type }] });
  const unit = { type: 'enum', name: 'Unit', symbols: ['A'] };

  it('of an Avro type finds the file that defines it, its own first', () => {
    const files = {
      'a.avsc': record('x.A', 'Unit'),
      'b.avsc': record('x.B', { type: 'array', items: unit }),
    };
    expect(load(files).sources[0].references).toEqual([{ name: 'x.Unit', subject: 'b.avsc' }]);
    expect(faults({ 'c.avsc': record('x.C', unit) })).toMatchObject([{ rule: 'IMPORT_AMBIGUOUS' }]);
    const own = { 'unit.avsc': JSON.stringify({ ...unit, namespace: 'x' }) };
    expect(load(own).sources[0].references).toEqual([{ name: 'x.Unit', subject: 'unit.avsc' }]);
  });

  it('by $ref goes by $id or by the place of the file', () => {
    const { bySubject } = load({
      'a/main.schema.json':
        '{"$id": "https://x.test/main", "allOf": [{"$ref": "id#/x"}, {"$ref": "../my%20b.json"}]}',
      'other.schema.json': '{"$id": "https://x.test/id"}',
      'my b.json': '{"type": "string"}',
    });
    expect(bySubject['a/main.schema.json'].references).toEqual([
      { name: 'id', subject: 'other.schema.json' },
      { name: '../my%20b.json', subject: 'my b.json' },
    ]);
  });
});
