import { expect, it } from '@jest/globals';
import type { Contract } from '#libs/client';
import { folderForEachTest } from '../testing/trees.js';
import { choose, requireAsAsked } from './choose.js';
import { filesOf, place } from './layout.js';

const stage = folderForEachTest();

/** `key` and the values of `imports` are written as in `money@2`. */
function contract(key: string, imports: Record<string, string> = {}): Contract {
  const parse = (text: string) => ({
    subject: text.split('@')[0],
    version: Number(text.split('@')[1]),
  });
  const { subject, version } = parse(key);
  const statements = Object.keys(imports).map((name) => `import "${name}";`);
  return {
    subject,
    version,
    path: subject,
    findings: [],
    schemaType: 'PROTOBUF',
    schema: `syntax = "proto3"; ${statements.join(' ')} message ${subject} {}`,
    references: Object.entries(imports).map(([name, to]) => ({ name, ...parse(to) })),
  } as Contract;
}

it('puts a file where it is imported from, and forwards a second name to it', () => {
  const contracts = [
    contract('m@1'),
    contract('a@1', { 'x/m.proto': 'm@1' }),
    contract('b@1', { 'y/m.proto': 'm@1' }),
  ];
  const files = Object.fromEntries(filesOf(place(contracts, () => {})));
  expect(Object.keys(files)).toEqual(['a.proto', 'b.proto', 'x/m.proto', 'y/m.proto']);
  stage.folder.write('out', files);
  expect(stage.folder.protoc('out').length).toBeGreaterThan(0);
});

it('refuses one import name for two subjects', () => {
  const contracts = [
    contract('m@1'),
    contract('n@1'),
    contract('a@1', { x: 'm@1' }),
    contract('b@1', { x: 'n@1' }),
  ];
  expect(() => place(contracts, () => {})).toThrow('"x" is imported as both m@1 and n@1');
});

it('leaves out what only a lower version imports', () => {
  const roots = [contract('a@1', { m: 'm@1' }), contract('m@2')];
  const { contracts } = choose(roots, [
    ...roots,
    contract('m@1', { old: 'old@1' }),
    contract('old@1'),
  ]);
  expect(contracts).toEqual([roots[1], roots[0]]);
});

it('names a cycle that the highest versions would form', () => {
  const roots = [contract('a@2', { b: 'b@1' }), contract('b@2', { a: 'a@1' })];
  expect(() => choose(roots, [...roots, contract('a@1'), contract('b@1')])).toThrow(
    'a@2 -> b@2 -> a@2',
  );
});

it('does not raise a version that was asked for', () => {
  const known = [contract('m@1'), contract('a@1', { m: 'm@2' }), contract('m@2')];
  expect(() => requireAsAsked([known[0]], known)).toThrow('m@1 was asked for, but a@1 imports m@2');
});
