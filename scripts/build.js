// Transpiles what changed into dist/. Types are checked by `npm run typecheck`, not here.
import { parseFile, transform } from '@swc/core';
import fs from 'node:fs';
import path from 'node:path';
import { buildCommand } from './build-command.js';
import { buildConsole } from './build-console.js';
import { buildTypes } from './build-types.js';
import { copyBuiltInProtos } from './copy-built-in-protos.js';
import { filesUnder, isOlderThan, ROOT } from './files.js';
import { stabilizeShapes } from './stable-shapes.js';

const SOURCE_FOLDERS = ['apps/cli', 'apps/reader', 'apps/rest-api', 'libs', 'test'];

const outputOf = (source) => path.join('dist', source.replace(/\.ts$/, '.js'));

async function transpile(source) {
  const output = outputOf(source);
  if (!isOlderThan(output, [source, '.swcrc', 'scripts/stable-shapes.js'])) return;
  const tree = await parseFile(source, { syntax: 'typescript', decorators: true });
  stabilizeShapes(tree);
  const { code } = await transform(tree, { filename: source });
  fs.mkdirSync(path.dirname(output), { recursive: true });
  fs.writeFileSync(output, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
}

function removeOutputsWithoutSource(sources) {
  const expected = new Set(sources.map(outputOf));
  const outputs = SOURCE_FOLDERS.flatMap((folder) => filesUnder(path.join('dist', folder)));
  for (const output of outputs) {
    if (output.endsWith('.js') && !expected.has(output)) fs.rmSync(output);
  }
}

process.chdir(ROOT);
const sources = SOURCE_FOLDERS.flatMap(filesUnder).filter((file) =>
  /(?<!\.spec|\.d)\.ts$/.test(file),
);
removeOutputsWithoutSource(sources);
await Promise.all([...sources.map(transpile), buildConsole(), buildTypes()]);
await Promise.all([copyBuiltInProtos(), buildCommand()]);
