// Joins what every run of `contracts` loads into one CommonJS file, the package's `bin`.
// As separate ES modules, those few files take longer to load than Node takes to start.
import path from 'node:path';
import { filesUnder, isOlderThan, ROOT } from './files.js';

const DIST = path.join(ROOT, 'dist');
const SOURCES = path.join(DIST, 'apps/cli/src');
const OUTPUT = path.join(DIST, 'contracts.cjs');

/** What a command imports once it runs stays where it is. */
const lazyImports = {
  name: 'lazy-imports',
  setup(build) {
    build.onResolve({ filter: /./ }, ({ kind, path: name, resolveDir }) => {
      if (kind !== 'dynamic-import') return undefined;
      const route = path.relative(DIST, path.resolve(resolveDir, name)).replaceAll(path.sep, '/');
      return { path: name.startsWith('.') ? `./${route}` : name, external: true };
    });
  },
};

/** Call it once the sources are transpiled. */
export async function buildCommand() {
  if (!isOlderThan(OUTPUT, [...filesUnder(SOURCES), path.join(ROOT, 'package.json')])) return;
  const { build } = await import('esbuild');
  await build({
    entryPoints: [path.join(SOURCES, 'main.js')],
    outfile: OUTPUT,
    absWorkingDir: ROOT,
    bundle: true,
    platform: 'node',
    format: 'cjs',
    plugins: [lazyImports],
  });
}
