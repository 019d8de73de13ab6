import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { placeTree, TreeFolders, type TreeContract } from './tree-placement.js';

const contract = (subject: string, path: string, since: number | null = 1): TreeContract => ({
  ...{ subject, path, version: 1, schemaType: 'PROTOBUF', caseCollisionIndex: 0, references: [] },
  pathSince: since === null ? null : new Date(since),
});

async function filesOf(contracts: TreeContract[], folder = 'c') {
  const tree = await placeTree(new TreeFolders(folder), contracts, async () => []);
  return Object.fromEntries([...tree].map(([file, held]) => [held.contract.subject, file]));
}

describe('the files of the tree layout', () => {
  it('stay with the first holder of a path, unless its name only gains the extension', async () => {
    const contracts = [
      contract('proposed', 'a.proto', null),
      contract('second', 'A.proto', 3),
      contract('first', 'a.proto', 2),
      contract('bare', 'a', 1),
    ];
    expect(await filesOf(contracts)).toEqual({
      first: 'c/a.proto',
      second: 'c.subjects/second.proto',
      proposed: 'c.subjects/proposed.proto',
      bare: 'c.subjects/bare.proto',
    });
  });

  it.each(['c', ''])('never clash or leave their folders, under "%s"', async (folder) => {
    const name = (...units: string[]) =>
      fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 4 });
    const contexts = fc.option(name('a', 'A', '.', '/', 'con'), { nil: '' });
    const paths = name('a', 'A', '/', '..', '.proto', '.git', '.contexts', '\n');
    const property = fc.asyncProperty(fc.array(fc.tuple(contexts, paths)), async (places) => {
      const contracts = places.map(([context, path], n) =>
        contract(context ? `:.${context}:s${n}` : `s${n}`, path),
      );
      const files = Object.values(await filesOf(contracts, folder)).map((file) =>
        file.toLowerCase(),
      );
      expect(new Set(files).size).toBe(contracts.length);
      for (const file of files) {
        expect(file).not.toMatch(/\/\.|\/\/|\.\/|\n|^\.(?!contexts\/|subjects\/)/);
        expect(files.filter((other) => other.startsWith(`${file}/`))).toEqual([]);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('tell their context and import path', () => {
    const folders = new TreeFolders('c');
    expect(folders.locate(folders.fileOf('.EU/west', 'a/b.proto'))).toEqual({
      context: '.EU/west',
      path: 'a/b.proto',
    });
    for (const file of [
      'cc/a.proto',
      'c/.hidden/a.proto',
      'c.contexts/a.proto',
      'c.contexts/EU/a.proto',
    ]) {
      expect(folders.locate(file)).toBeUndefined();
    }
  });
});
