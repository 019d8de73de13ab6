// Gathers the files that every contract can import in dist/protos, and compiles them once.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { filesUnder, isOlderThan } from './files.js';

const OUTPUT = 'dist/protos';
const DESCRIPTOR_SET = path.join(OUTPUT, 'all.binpb');
const OWN_PROTOS = 'libs/formats/protos';
const GOOGLE_COMMON = /^google\/(type\/|rpc\/|api\/[^/]+$)/;

const require = createRequire(import.meta.url);
const folderOf = (name) => path.dirname(require.resolve(`${name}/package.json`));

function copy(include, folder, isWanted = () => true) {
  const names = filesUnder(path.join(include, folder))
    .map((file) => path.relative(include, file).replaceAll(path.sep, '/'))
    .filter((name) => name.endsWith('.proto') && isWanted(name));
  for (const name of names) fs.cpSync(path.join(include, name), path.join(OUTPUT, name));
  return names;
}

function compile(names) {
  const { executable } = require('protoc/assets.json').find(
    ({ platform, arch }) => platform === process.platform && arch === process.arch,
  );
  execFileSync(
    path.join(folderOf('protoc'), 'bin', executable),
    ['--retain_options', `--descriptor_set_out=${path.basename(DESCRIPTOR_SET)}`, ...names],
    { cwd: OUTPUT, stdio: 'pipe' },
  );
}

export async function copyBuiltInProtos() {
  const inputs = ['package.json', 'scripts/copy-built-in-protos.js', ...filesUnder(OWN_PROTOS)];
  if (!isOlderThan(DESCRIPTOR_SET, inputs)) return;
  const google = folderOf('google-proto-files');
  compile([
    ...copy(path.join(folderOf('protoc'), 'include'), 'google'),
    ...['google/type', 'google/rpc', 'google/api'].flatMap((folder) =>
      copy(google, folder, (name) => GOOGLE_COMMON.test(name)),
    ),
    ...copy(OWN_PROTOS, 'confluent'),
  ]);
  fs.cpSync(path.join(google, 'LICENSE'), path.join(OUTPUT, 'google/LICENSE'));
}
