import fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { removeFolder, temporaryFolder } from '../../../test/support/folders.js';
import { encodeBackup } from './encoding.js';
import { ArchiveFolder } from './folder.js';
import { byPath, collect, recordsOf, streamOf } from './testing/registries.js';

const backupOf = (subject: string, revision: number, id = 'one') =>
  collect(
    encodeBackup(
      { id, revision, reviewHost: null, idFloor: 0, proposalFloor: 0 },
      recordsOf([{ subject, versions: [{ text: 'a\r\n' }] }]),
    ),
  );
const [FIRST, SECOND] = [await backupOf('first', 1), await backupOf('second', 2)];

describe('a folder with a backup', () => {
  let root: string;
  let folder: ArchiveFolder;
  const held = () => byPath(folder.files());

  beforeEach(async () => {
    root = temporaryFolder('archive');
    folder = new ArchiveFolder(root);
    await folder.replace(streamOf(FIRST));
  });
  afterEach(() => removeFolder(root));

  it('takes a later one in its place, and keeps other files', async () => {
    fs.writeFileSync(join(root, 'notes.txt'), 'mine');
    await folder.replace(streamOf(SECOND));
    expect(held()).toEqual(byPath(SECOND));
    expect(fs.readFileSync(join(root, 'notes.txt'), 'utf8')).toBe('mine');
  });

  it.each([
    ['is cut short', async () => SECOND.slice(0, -1), 'archive.json is missing'],
    ['leads out of it', async () => [{ path: '../x', text: '' }, ...SECOND], 'no part of it'],
    ['is of another registry', () => backupOf('second', 2, 'other'), 'another registry'],
    ['is of an earlier state', () => backupOf('second', 0), 'a later state'],
  ])('stays as it is when the next %s', async (_, files, cause) => {
    const before = fs.readdirSync(root);
    await expect(folder.replace(streamOf(await files()))).rejects.toThrow(cause);
    expect(held()).toEqual(byPath(FIRST));
    expect(fs.readdirSync(root)).toEqual(before);
  });

  it('finishes a replacement that a crash cut short', async () => {
    const ready = join(root, '.contracts-ready');
    await new ArchiveFolder(join(root, 'next')).replace(streamOf(SECOND));
    fs.renameSync(join(root, 'next'), ready);
    fs.renameSync(join(root, 'subjects'), join(ready, 'old-subjects'));
    expect(held()).toEqual(byPath(SECOND));
  });

  it('is not written to once it is no archive', async () => {
    fs.rmSync(join(root, 'archive.json'));
    await expect(folder.replace(streamOf(SECOND))).rejects.toThrow('is not an archive');
  });
});
