// Writes the declarations of what the package exports: the client and the tree functions.
import fs from 'node:fs';
import path from 'node:path';
import { isOlderThan, ROOT } from './files.js';

const SOURCES = path.join(ROOT, 'libs/client/src');
const TREE_API = path.join(ROOT, 'apps/cli/src/client/tree-api.ts');
const OUTPUT = path.join(ROOT, 'dist/types');

export async function buildTypes() {
  const stale = fs
    .readdirSync(SOURCES)
    .filter((name) => /(?<!\.spec)\.ts$/.test(name))
    .map((name) => [path.join(SOURCES, name), path.join(OUTPUT, name.replace(/\.ts$/, '.d.ts'))])
    .concat([[TREE_API, path.join(OUTPUT, 'tree.d.ts')]])
    .filter(([source, output]) => isOlderThan(output, [source]));
  if (stale.length === 0) return;

  // Loading the compiler takes longer than all the rest of an idle build.
  const { default: ts } = await import('typescript');
  fs.mkdirSync(OUTPUT, { recursive: true });
  for (const [fileName, output] of stale) {
    const text = fs.readFileSync(fileName, 'utf8');
    const { outputText, diagnostics } = ts.transpileDeclaration(text, { fileName });
    if (diagnostics.length > 0) {
      throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
    }
    fs.writeFileSync(output, outputText.replaceAll("'#libs/client'", "'./index.js'"));
  }
}
