import { execFile, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { removeAfterExit, ROOT, temporaryFolder } from '../support/folders.js';
import { startProduct, type Product } from '../support/product.js';

/** The commit of the first release. */
export const RELEASE = '448c26e';

const run = promisify(execFile);

/** False in a shallow clone and in a copy without Git's history. */
export function hasRelease(): boolean {
  return spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: ROOT }).status === 0;
}

/** Builds the release from Git's history, and gives its folder. */
export async function buildRelease(): Promise<string> {
  const cwd = temporaryFolder('release');
  removeAfterExit(cwd);
  await run('git', ['archive', '-o', path.join(cwd, 'source.tar'), RELEASE], { cwd: ROOT });
  await run('tar', ['-xf', 'source.tar'], { cwd });
  // Our packages serve while they hold all of the release's. Otherwise it installs its own.
  if (hasPackagesOf(cwd))
    fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(cwd, 'node_modules'));
  const script = fs.existsSync(path.join(cwd, 'node_modules')) ? 'build.js' : 'set-up.js';
  await run(process.execPath, [path.join('scripts', script)], { cwd });
  return cwd;
}

function hasPackagesOf(release: string): boolean {
  const packagesOf = (folder: string): Record<string, { version?: string }> =>
    JSON.parse(fs.readFileSync(path.join(folder, 'package-lock.json'), 'utf8')).packages;
  const ours = packagesOf(ROOT);
  return Object.entries(packagesOf(release)).every(
    ([place, { version }]) => place === '' || ours[place]?.version === version,
  );
}

/** The release's `contracts serve`, with its embedded parts unless `env` names others. */
export function startRelease(release: string, env: Record<string, string> = {}): Promise<Product> {
  return startProduct('serve', env, path.join(release, 'dist/contracts.cjs'));
}
