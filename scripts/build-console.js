// Bundles the console into dist/apps/console: one page, and assets named by their content.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { filesUnder, isOlderThan, ROOT } from './files.js';

const SOURCE = 'apps/console/src';
const OUTPUT = 'dist/apps/console';
const PAGE = path.join(OUTPUT, 'index.html');
const ENTRIES = ['main.tsx', 'main.css', 'icon.svg'];

export async function buildConsole() {
  const sources = [SOURCE, 'libs/client/src'].flatMap(filesUnder);
  if (!isOlderThan(PAGE, [...sources, 'scripts/build-console.js', 'package-lock.json'])) return;

  const { outputFiles, metafile } = await bundle();
  fs.rmSync(OUTPUT, { recursive: true, force: true });
  fs.mkdirSync(path.join(OUTPUT, 'assets'), { recursive: true });
  for (const { path: file, contents } of outputFiles) {
    fs.writeFileSync(file, contents);
    fs.writeFileSync(`${file}.gz`, gzipSync(contents));
  }
  fs.writeFileSync(PAGE, pageLinking(metafile.outputs));
}

async function bundle() {
  // Loaded late, so that a build with nothing to do does not pay for it.
  const { build } = await import('esbuild');
  return build({
    absWorkingDir: ROOT,
    entryPoints: ENTRIES.map((entry) => `${SOURCE}/${entry}`),
    tsconfig: 'apps/console/tsconfig.json',
    outdir: path.join(OUTPUT, 'assets'),
    entryNames: '[name]-[hash]',
    chunkNames: '[name]-[hash]',
    loader: { '.svg': 'copy' },
    format: 'esm',
    target: 'es2023',
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
    write: false,
  });
}

/** The page names its entries as `./main.tsx`; each becomes the address of what was built from it. */
function pageLinking(outputs) {
  let page = fs.readFileSync(`${SOURCE}/index.html`, 'utf8');
  for (const [file, { entryPoint, inputs }] of Object.entries(outputs)) {
    const entry = path.basename(entryPoint ?? Object.keys(inputs)[0]);
    page = page.replace(`"./${entry}"`, `"/ui/assets/${path.basename(file)}"`);
  }
  return page;
}
