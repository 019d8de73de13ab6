import { describe, expect, it } from '@jest/globals';
import { findDrift } from './drift.js';
import { blobIdOf, VersionsLayout } from './layout/index.js';
import { changeOf } from './testing/fixtures.js';

async function driftOf(folder: string, files: Record<string, string>, subjects: string[]) {
  async function* published() {
    for (const subject of subjects) yield changeOf({ subject, version: 1, text: subject });
  }
  const ids = new Map(Object.entries(files).map(([path, text]) => [path, blobIdOf(text)]));
  const differences = await findDrift(new VersionsLayout(undefined, folder, { published }), ids);
  return differences.map(({ entry, repair }) => [...Object.values(entry), repair.text]);
}

describe('findDrift', () => {
  it('finds missing, changed and extra contracts, and says how to repair each', async () => {
    const files = {
      'c/same_1.proto': 'same',
      'c/edited_1.proto': 'other',
      'c/failed_2.avsc': '{}',
      'c/x/stray.proto': '',
      'c/README.md': 'No contract',
    };
    expect(await driftOf('c', files, ['same', 'edited', 'lost'])).toEqual([
      ['c/edited_1.proto', 'changed', 'edited', 1, 'edited'],
      ['c/failed_2.avsc', 'extra', 'failed', 2, null],
      ['c/lost_1.proto', 'missing', 'lost', 1, 'lost'],
      ['c/x/stray.proto', 'extra', null, null, null],
    ]);
  });

  it('leaves the rest of the repository alone when contracts are at its root', async () => {
    const files = { 'package.json': '{}', 'src/a_1.proto': '', 'a_1.proto': '' };
    expect(await driftOf('', files, [])).toEqual([['a_1.proto', 'extra', 'a', 1, null]]);
  });
});
