import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './files.js';

// The --x=false flags undo what an outer `npm install --global` or `npm pack --dry-run` hands down.
// No dependency needs its install script, and ours would only lead back here.
const NPM_CI = `ci --include=dev --include=optional --ignore-scripts --no-audit --no-fund
  --global=false --location=project --dry-run=false`.split(/\s+/);

function readJson(file) {
  const full = path.join(ROOT, file);
  return fs.existsSync(full) ? JSON.parse(fs.readFileSync(full, 'utf8')) : undefined;
}

/** npm keeps a record of what it installed, which is compared with the lockfile. */
export function matchesLockfile() {
  const installed = readJson('node_modules/.package-lock.json')?.packages ?? {};
  return Object.entries(readJson('package-lock.json').packages).every(
    ([place, { version, optional, inBundle }]) =>
      place === '' || installed[place]?.version === version || optional || inBundle,
  );
}

export function hasBuildTools() {
  return Object.keys(readJson('package.json').devDependencies).every((name) =>
    fs.existsSync(path.join(ROOT, 'node_modules', name)),
  );
}

export function installDependencies() {
  console.error('Installing dependencies…');
  const viaNpm = /npm-cli\.js$/.test(process.env.npm_execpath ?? '');
  const [command, ...args] = viaNpm ? [process.execPath, process.env.npm_execpath] : ['npm'];
  const { status } = spawnSync(command, [...args, ...NPM_CI, `--prefix=${ROOT}`], {
    cwd: ROOT,
    stdio: ['ignore', process.stderr, process.stderr],
  });
  if (status === 0) return;
  console.error(
    'The dependencies could not be installed. Mend what npm says above, and try again.',
  );
  process.exit(1);
}
