// Joins the modules of `contracts` into few files. As separate ES modules, they take several times
// as long to load as Node takes to start.
import fs from 'node:fs';
import path from 'node:path';
import { filesUnder, isOlderThan, ROOT } from './files.js';

const DIST = path.join(ROOT, 'dist');
const SOURCES = path.join(DIST, 'apps/cli/src');
const SERVERS = path.join(SOURCES, 'server');
/** What every run loads: the package's `bin`. */
const MAIN = path.join(DIST, 'contracts.cjs');
/** As deep as a library's own files, from which it finds `dist`. */
const ACTIONS = path.join(DIST, 'bundled/cli/actions');

const SHARED = { absWorkingDir: ROOT, bundle: true, platform: 'node', logLevel: 'error' };

/** Leaves out what a command imports once it runs, and lists the client commands' part of that. */
function lazyImports(actions) {
  const resolve = ({ kind, path: name, resolveDir }) => {
    if (kind !== 'dynamic-import') return undefined;
    if (!name.startsWith('.')) return { path: name, external: true };
    let file = path.resolve(resolveDir, name);
    if (!file.startsWith(SERVERS)) {
      const entry = path.relative(SOURCES, file).replaceAll(path.sep, '-');
      actions[path.basename(entry, '.js')] = file;
      file = path.join(ACTIONS, entry);
    }
    return { path: `./${path.relative(DIST, file).replaceAll(path.sep, '/')}`, external: true };
  };
  return { name: 'lazy-imports', setup: (build) => build.onResolve({ filter: /./ }, resolve) };
}

/** An action loads only the modules and packages that it uses, not all that an index exports. */
const onlyWhatIsUsed = {
  name: 'only-what-is-used',
  setup(build) {
    build.onResolve({ filter: /./ }, ({ kind, path: name, resolveDir }) => {
      if (kind === 'entry-point') return undefined;
      if (name.startsWith('.')) return { path: path.resolve(resolveDir, name), sideEffects: false };
      if (!name.startsWith('#')) return { path: name, external: true, sideEffects: false };
      return { path: path.join(DIST, name.slice(1), 'src/index.js'), sideEffects: false };
    });
  },
};

/** Call it once the sources are transpiled. */
export async function buildCommand() {
  const modules = [SOURCES, path.join(DIST, 'libs')].flatMap(filesUnder);
  if (!isOlderThan(MAIN, [...modules, path.join(ROOT, 'package.json'), import.meta.filename]))
    return;
  const { build } = await import('esbuild');
  const actions = {};
  const main = await build({
    ...SHARED,
    entryPoints: [path.join(SOURCES, 'main.js')],
    outfile: MAIN,
    format: 'cjs',
    plugins: [lazyImports(actions)],
    write: false,
  });
  fs.rmSync(ACTIONS, { recursive: true, force: true });
  await build({
    ...SHARED,
    entryPoints: actions,
    outdir: ACTIONS,
    format: 'esm',
    splitting: true,
    plugins: [onlyWhatIsUsed],
  });
  // Written last, since its age says whether all of this is to be done again.
  fs.writeFileSync(MAIN, main.outputFiles[0].contents, { mode: 0o755 });
}
