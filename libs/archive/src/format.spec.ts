import { beforeAll, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { verify } from './decoder.js';
import { filesOf } from './encoding.js';
import { filesIn, toLines } from './lines.js';
import { isArchivePath, MANIFEST, pathOf } from './paths.js';
import type { ArchiveFile } from './records.js';
import { archiveOf, collect, recordsOf, sketches } from './testing/registries.js';

describe('paths', () => {
  it('are safe, short and distinct on any disk, whatever the name', () => {
    const names = fc.uniqueArray(fc.string({ unit: 'binary', maxLength: 255 }));
    fc.assert(
      fc.property(names, (drawn) => {
        const all = new Set([...drawn, 'orders', 'Orders', 'con', '../..', 'x'.repeat(255)]);
        const paths = [...all].map((name) =>
          pathOf({ kind: 'version', name, number: 2 ** 31 - 1 }),
        );
        expect(new Set(paths).size).toBe(all.size);
        expect(paths.filter((path) => !isArchivePath(path) || path.length > 110)).toEqual([]);
      }),
      { seed: 1 },
    );
  });

  it.each(['../x', '/etc/x', 'subjects/../x', 'subjects/a\\b', '.git/config', 'subjects'])(
    'do not include %s',
    (path) => expect(isArchivePath(path)).toBe(false),
  );
});

describe('an archive', () => {
  const records = [...recordsOf([{ subject: 'orders', versions: [{ text: 'a' }, { text: 'b' }] }])];
  let files: ArchiveFile[];
  const damage = (cause: string) => ({
    code: 'archive-damaged',
    message: expect.stringContaining(cause),
  });
  const edited = (path: string, edit: (text: string) => string) =>
    files.map((file) => (file.path === path ? { path, text: edit(file.text) } : file));

  beforeAll(async () => void (files = await collect(archiveOf(records))));

  it('passes as it was written, and says that it holds no credentials', async () => {
    expect(await verify(files)).toMatchObject({
      files: files.length - 1,
      credentials: expect.stringContaining('no credentials'),
    });
  });

  it('names any file in which a byte has changed', async () => {
    for (const { path } of files) {
      await expect(verify(edited(path, (text) => `${text} `))).rejects.toMatchObject(damage(path));
    }
  });

  it('notices any file that is missing or there twice', async () => {
    for (const file of files) {
      await expect(verify(files.filter((f) => f !== file))).rejects.toMatchObject(
        damage('missing'),
      );
    }
    await expect(verify([...files, files[1]])).rejects.toMatchObject(damage('added'));
  });

  it('notices a whole file from another time', async () => {
    const [older] = filesOf({ record: 'policy', scope: 'orders', policy: { review: 'none' } });
    await expect(verify(edited(older.path, () => older.text))).rejects.toMatchObject(
      damage('mixes'),
    );
  });

  it('refuses a record of the wrong shape, though its checksums fit', async () => {
    const odd = records.map((record) =>
      record.record === 'version' ? { ...record, references: 1 } : record,
    );
    await expect(verify(archiveOf(odd as never))).rejects.toMatchObject(
      damage('references must be array'),
    );
  });

  it('refuses a newer format by name', async () => {
    const newer = edited(MANIFEST, (text) => text.replace('"format": 1', '"format": 2'));
    await expect(verify(newer)).rejects.toMatchObject({ code: 'archive-too-new' });
  });

  it('travels in chunks that end anywhere', async () => {
    await fc.assert(
      fc.asyncProperty(sketches, fc.integer({ min: 7, max: 999 }), async (subjects, size) => {
        const sent = await collect(archiveOf(recordsOf(subjects)));
        const bytes = Buffer.concat(await collect(toLines(sent)));
        const chunks = Array.from({ length: bytes.length / size + 1 }, (_, n) =>
          bytes.subarray(n * size, (n + 1) * size),
        );
        expect(await collect(filesIn(chunks))).toEqual(sent);
      }),
      { seed: 1, numRuns: 15 },
    );
  });
});
