import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { folderForEachTest } from '../../testing/trees.js';
import { applyEdits, originalOffset } from '../edits.js';

const { load, faults } = folderForEachTest();

function topic(extension: string, data: string, entity: string) {
  const versions = { v2: { data: `d.${extension}`, entity: `../common/e.${extension}` } };
  return {
    'user-events/versions.json': JSON.stringify(versions, null, '\t'),
    [`user-events/d.${extension}`]: data,
    [`common/e.${extension}`]: entity,
  };
}

it('refuses an empty versions.json, which would drop its topic unnoticed', () => {
  expect(faults({ 't/versions.json': '' })).toMatchObject([{ message: 'It lists no version.' }]);
});

describe('a version of a topic', () => {
  it('gets a package and imports by path, with comments and strings left alone', () => {
    const rest =
      '// import "entity.proto";\r\nmessage M { string package = 1 [json_name = "entity"]; }';
    const { bySubject, warnings } = load({
      ...topic(
        'proto',
        `edition = "2023"; // ok\r\nimport public 'entity.proto';\r\n${rest}`,
        'message E {}',
      ),
      'stray.proto': '',
    });
    expect(bySubject['user-events.data.v2']).toMatchObject({
      path: 'user-events/v2/data.proto',
      text: `edition = "2023"; // ok\r\n\r\npackage user_events.v2;\r\nimport public "user-events/v2/entity.proto";\r\n${rest}`,
      references: [{ name: 'user-events/v2/entity.proto', subject: 'user-events.entity.v2' }],
    });
    expect(bySubject['user-events.entity.v2'].text).toBe('package user_events.v2;\n\nmessage E {}');
    expect(warnings).toContain('stray.proto is left out');
  });

  it('gets an Avro namespace, and the type that a key stands for', () => {
    const data = {
      type: 'record',
      name: 'D',
      fields: [{ name: 'entity', type: ['null', 'entity'] }],
    };
    const entity = '{"type": "fixed", "name": "Id", "size": 1}';
    const [built] = load(topic('avsc', JSON.stringify(data), entity)).sources;
    expect(JSON.parse(built.text)).toEqual({
      ...data,
      namespace: 'user_events.v2',
      fields: [{ name: 'entity', type: ['null', 'user_events.v2.Id'] }],
    });
    expect(built.references).toEqual([
      { name: 'user_events.v2.Id', subject: 'user-events.entity.v2' },
    ]);
  });

  it('gets a JSON $id, beside which its references resolve', () => {
    const data = '{"anyOf": [{"$ref": "entity#/a"}, {"$ref": "data.json"}]}';
    const [built, entity] = load(topic('json', data, '{}')).sources;
    expect(JSON.parse(built.text)).toEqual({
      $id: 'user-events/v2/data.json',
      anyOf: [{ $ref: 'entity.json#/a' }, { $ref: '#' }],
    });
    expect(JSON.parse(entity.text)).toEqual({ $id: 'user-events/v2/entity.json' });
    expect(built.references).toEqual([{ name: 'entity.json', subject: 'user-events.entity.v2' }]);
  });

  it.each([
    ['proto', 'syntax = "proto3";\npackage mine;'],
    ['avsc', '{"type": "enum", "name": "E",\n"namespace": "mine"}'],
    ['json', '{\n"$id": "mine"}'],
  ])('refuses a .%s file that has a namespace of its own', (extension, text) => {
    expect(faults(topic(extension, text, ''))).toMatchObject([{ rule: 'OWN_NAMESPACE', line: 2 }]);
  });

  it.each([
    ['{"v1": {\n"data": "../../outside.proto"}}', 'is not a .proto'],
    ['{"v1": {\n"data": "missing.proto"}}', 'is not a .proto'],
    ['{"v1": {\n"../data": "d.proto"}}', 'cannot be part of a name'],
    ['{"v1": {},\n"v2": "d.proto"}', 'must be a mapping'],
    ['{"v1": {},\n"v1": {}}', 'unique'],
  ])('cannot be listed as %j', (versions, words) => {
    const files = { 'tree/t/versions.json': versions, 'tree/t/d.proto': '', 'outside.proto': '' };
    expect(faults(files, {}, 'tree')).toMatchObject([
      { line: 2, message: expect.stringContaining(words) },
    ]);
  });
});

it('traces every character that building kept to where it was', () => {
  const text = 'abcdefghijklmnopqrstuvwxyz';
  const edit = fc.tuple(fc.nat(2), fc.nat(2), fc.stringMatching(/^[A-Z]{0,5}$/));
  const property = fc.property(fc.array(edit, { maxLength: 6 }), (steps) => {
    let end = 0;
    const edits = steps.map(([gap, length, text]) => ({
      start: end + gap,
      end: (end += gap + length),
      text,
    }));
    for (const { 0: letter, index } of applyEdits(text, edits).matchAll(/[a-z]/g)) {
      expect(text[originalOffset(edits, index)]).toBe(letter);
    }
  });
  fc.assert(property, { seed: 7 });
});
