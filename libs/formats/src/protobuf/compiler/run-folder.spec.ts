import { afterAll, describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { removeFolder, temporaryFolder } from '../../../../../test/support/folders.js';
import { draft } from '../testing/compile.js';
import { compile } from './compile.js';
import { ARGUMENTS_FILE } from './launcher.js';
import { protocPath } from './protoc.js';
import { failedOnFiles, OUTPUT_FILE, runFoldersRemoved, runInFolder } from './run-folder.js';

const programs = temporaryFolder('programs');
afterAll(() => removeFolder(programs));

/** Like protoc, it reads each `@file` before anything else, and fails if one is missing. */
function program(name: string, script: string) {
  const file = path.join(programs, name);
  const start = 'for list; do cat "${list#@}" > /dev/null || exit 1; done';
  fs.writeFileSync(file, `#!/bin/sh\n${start}\n${script}\n`, { mode: 0o755 });
  return file;
}

const LISTER = program('lister', `{ pwd; ls | grep '^file'; } > ${OUTPUT_FILE}`);

async function run(program: string, files: Record<string, string>) {
  const all = new Map(Object.entries({ ...files, [ARGUMENTS_FILE]: '' }));
  const { status, output } = await runInFolder({ program, files: all, timeLimitMs: 60_000 });
  const [folder, ...names] = String(output).trimEnd().split('\n');
  return { status, folder, names };
}

describe.each([
  ['small', 'a'],
  ['large', 'a'.repeat(1_000_000)],
])('runs on %s files', (_, text) => {
  it('see their own files alone, and leave nothing', async () => {
    const runs = [await run(LISTER, { file1: text }), await run(LISTER, { file2: text })];
    runs.push(...(await Promise.all([run(LISTER, { file3: text }), run(LISTER, { file4: text })])));
    expect(runs.map(({ names }) => names)).toEqual([['file1'], ['file2'], ['file3'], ['file4']]);
    await runFoldersRemoved();
    expect(runs.filter(({ folder }) => fs.existsSync(folder))).toEqual([]);
  });
});

it('runs on disk what cannot write its output in memory', async () => {
  const full = 'case $PWD in /dev/shm/contracts-*) echo "out: No space left" >&2; exit 1;; esac';
  const ended = await run(program('full', `${full}; pwd > ${OUTPUT_FILE}`), { file: 'a' });
  expect(ended.status).toBe(0);
  await runFoldersRemoved();
});

it("tells protoc's missing arguments from an import with those words in its name", async () => {
  const job = { program: protocPath(), files: new Map(), timeLimitMs: 60_000 };
  expect(failedOnFiles(await runInFolder(job))).toBe(true);
  const [result] = await compile([draft('import "x\\nFailed to open argument file: y";')]);
  expect(result).toMatchObject({ ok: false, errors: expect.arrayContaining([expect.anything()]) });
  await runFoldersRemoved();
});
