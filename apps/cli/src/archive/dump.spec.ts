import fs from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { newFolder } from '../../../../test/support/installation.js';
import { dumpOrigin } from './dump.js';

type Entry = [key: object, value: object | null];

const schemaKey = (subject: string, version: number) => ({ keytype: 'SCHEMA', subject, version });
const schema = (subject: string, version: number, id: number, deleted = false): Entry => [
  schemaKey(subject, version),
  { subject, version, id, schema: '"int"', deleted },
];
const tabbed = ([key, value]: Entry) => `${JSON.stringify(key)}\t${JSON.stringify(value)}`;

async function read(lines: string[]) {
  const file = newFolder();
  fs.writeFileSync(file, lines.join('\r\n'));
  const origin = dumpOrigin(file);
  const { versions, configs } = await origin.content();
  const listed = versions.map(
    (v) => `${v.subject} ${v.version} ${v.id}${v.deleted ? ' deleted' : ''}`,
  );
  return { listed, configs, warnings: origin.warnings.map((w) => `${w.name}: ${w.detail}`) };
}

describe('a dump of the _schemas topic', () => {
  it.each<[string, Entry[], string[]]>([
    ['a soft delete', [schema('a', 1, 1), schema('a', 1, 1, true)], ['a 1 1 deleted']],
    ['a tombstone', [schema('a', 1, 1), schema('b', 1, 2), [schemaKey('a', 1), null]], ['b 1 2']],
    [
      'a deleted subject that is used again',
      [
        schema('a', 1, 1),
        [{ keytype: 'DELETE_SUBJECT', subject: 'a' }, { version: 1 }],
        schema('a', 2, 2),
        [{ keytype: 'DELETE_SUBJECT', subject: 'a' }, null],
      ],
      ['a 1 1 deleted', 'a 2 2'],
    ],
    [
      'a cleared subject',
      [
        schema('a', 1, 1, true),
        schema('a', 2, 2),
        [{ keytype: 'CLEAR_SUBJECT', subject: 'a' }, {}],
      ],
      ['a 2 2'],
    ],
    [
      'contexts, modes and versions out of order',
      [
        [{ keytype: 'NOOP' }, null],
        [{ keytype: 'CONTEXT', context: '.eu' }, { context: '.eu' }],
        [{ keytype: 'MODE', subject: null }, { mode: 'IMPORT' }],
        schema(':.eu:a', 10, 1),
        schema(':.eu:a', 9, 2),
      ],
      [':.eu:a 9 2', ':.eu:a 10 1'],
    ],
  ])('is replayed through %s', async (_, entries, listed) => {
    expect(await read(entries.map(tabbed))).toEqual({ listed, configs: [], warnings: [] });
  });

  it('gives the last config of each scope', async () => {
    const config = (subject: string | null, level?: string): Entry => [
      { keytype: 'CONFIG', subject },
      level ? { subject, compatibilityLevel: level, alias: null } : null,
    ];
    const entries = [config('a', 'NONE'), config('a', 'FULL'), config('b', 'NONE'), config('b')];
    const { configs } = await read([schema('a', 1, 1), ...entries].map(tabbed));
    expect(configs).toEqual([{ subject: 'a', compatibility: 'FULL' }]);
  });

  it.each<[string, (entry: Entry) => string]>([
    ['another separator', (entry) => tabbed(entry).replace('\t', '-')],
    [
      "kcat's envelope",
      ([key, value]) =>
        JSON.stringify({ key: JSON.stringify(key), payload: value && JSON.stringify(value) }),
    ],
  ])('may use %s', async (_, line) => {
    const odd = 'a}"{';
    const entries: Entry[] = [schema('b', 1, 1), schema(odd, 1, 2), [schemaKey('b', 1), null]];
    const lines = [...entries.map(line), '', 'Processed a total of 3 messages'];
    expect(await read(lines)).toMatchObject({ listed: [`${odd} 1 2`], warnings: [] });
  });

  it('names each damaged record and an erased last id, and keeps the rest', async () => {
    const key = JSON.stringify(schemaKey('a', 1));
    const erased: Entry[] = [schema('b', 1, 7), [schemaKey('b', 1), null]];
    const lines = [
      tabbed(schema('a', 1, 1)),
      `${key}\tgarbage`,
      `${key}\t{"id":`,
      '{"keytype":"NEW"}',
    ];
    expect(await read([...lines, ...erased.map(tabbed)])).toMatchObject({
      listed: ['a 1 1'],
      warnings: [
        'Line 2: It was skipped: it is not JSON.',
        'Line 3: It was skipped: it is not JSON.',
        'Line 4: It was skipped: its key has the unknown type "NEW".',
        expect.stringContaining('id 7 of context "."'),
      ],
    });
  });

  it('is refused without its keys', async () => {
    const values = [JSON.stringify(schema('a', 1, 1)[1])];
    await expect(read(values)).rejects.toThrow('has the keys as well as the values');
  });
});
