import { describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import { folderForEachTest } from '../testing/trees.js';
import { locate } from './source.js';

const stage = folderForEachTest();
const { load, faults } = stage;

const DOOR = `# A door.
$schema: http://json-schema.org/draft-07/schema#
type: object
properties:
  id: &id
    type: integer
    maximum: 9223372036854775807
  twin:
    <<: *id
  "no": { enum: [no, 1.5, null, []] }
  size:
    $ref: size.yml
`;

describe('JSON Schema written as YAML', () => {
  it('is submitted as JSON, with the files that it refers to and no other YAML', () => {
    const { subjects, bySubject } = load({
      'door.yaml': DOOR,
      'size.yml': 'enum: [S, M]',
      'compose.yaml': 'services: {}',
      'pipelines.yml': 'definitions: { caches: {} }',
      'chart.yaml': '{{ if .Values }}\n---\n: [',
    });

    expect(subjects).toEqual(['door.yaml', 'size.yml']);
    const { text, references } = bySubject['door.yaml'];
    expect(text.match(/9223372036854775807/g)).toHaveLength(2);
    expect(JSON.parse(text).properties.no).toEqual({ enum: ['no', 1.5, null, []] });
    expect(references).toEqual([{ name: 'size.yml', subject: 'size.yml' }]);
  });

  it('has its findings placed in the YAML', () => {
    const { sources } = load({ 'door.yaml': DOOR });
    const line = sources[0].text.split('\n').findIndex((text) => text.includes('maximum')) + 1;
    const finding = {
      rule: 'R',
      severity: 'error' as const,
      breaks: [],
      message: '',
      line,
      column: 18,
    };

    expect(locate(finding, sources)).toMatchObject({ line: 7, column: 14 });
  });

  it.each([
    ['type: object\ntype: string', 2],
    ['type: number\nmaximum: .inf', 2],
    ['a: &a [*a]', 1],
    ['a: 1\n---\nb: 2', 2],
  ])('is refused where JSON cannot say it: %j', (text, line) => {
    expect(faults({ 'a.schema.yaml': text })).toMatchObject([{ rule: 'INVALID_SCHEMA', line }]);
  });
});

it("reads Iglu's files, and no other without an extension", () => {
  const $schema =
    'http://iglucentral.com/schemas/com.snowplowanalytics.self-desc/schema/jsonschema/1-0-0#';
  const { subjects } = load({
    'com.acme/click/jsonschema/1-0-0': JSON.stringify({ $schema }),
    LICENSE: 'MIT',
    settings: '{"a": 1}',
  });

  expect(subjects).toEqual(['com.acme/click/jsonschema/1-0-0']);
});

it('names a source that it does not read, and says how to convert it', () => {
  const { warnings } = load({ 'a.avsc': '"int"', 'orchard.avdl': 'protocol Orchard {}' });

  expect(warnings).toMatch(/orchard\.avdl is Avro IDL, and was not read.*idl2schemata/);
});

it('warns of an encoding that it guessed', () => {
  fs.writeFileSync(stage.folder.at('a.proto'), '// Größe\nsyntax = "proto3";\n', 'latin1');

  expect(load({}).warnings).toMatch(/a\.proto:1: .*Windows-1252/);
});
