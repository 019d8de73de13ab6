// An ESLint rule against import circles. eslint-plugin-import's passes over imports of types,
// which tie files together just as much for whoever reads them.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { ROOT } from './files.js';

// An editor keeps ESLint running while files change. Asking the disk at each step is too slow.
const FRESH_MS = 30_000;
const importsByFile = new Map();

function resolve(file, name) {
  const stem = name.startsWith('#')
    ? path.join(ROOT, name.slice(1), 'src/index')
    : path.resolve(path.dirname(file), name.replace(/\.js$/, ''));
  const endings = /^[#.]/.test(name) ? ['.ts', '.tsx'] : [];
  return endings.map((ending) => stem + ending).find((found) => fs.existsSync(found));
}

function importsOf(file) {
  const known = importsByFile.get(file);
  if (known && Date.now() - known.readAt < FRESH_MS) return known.files;
  const { importedFiles } = ts.preProcessFile(fs.readFileSync(file, 'utf8'));
  const files = importedFiles.flatMap(({ fileName }) => resolve(file, fileName) ?? []);
  importsByFile.set(file, { readAt: Date.now(), files });
  return files;
}

/** The shortest chain of imports from one file to another, if there is one. */
function chainBetween(start, end) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === end) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

export const noImportCycle = {
  meta: { type: 'problem', schema: [] },
  create: (context) => ({
    'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration[source]'(node) {
      const target = resolve(context.filename, node.source.value);
      const chain = target && chainBetween(target, context.filename);
      if (!chain) return;
      const names = chain.map((file) => path.relative(ROOT, file)).join(' -> ');
      context.report({ node, message: `This import closes a circle: ${names}.` });
    },
  }),
};
