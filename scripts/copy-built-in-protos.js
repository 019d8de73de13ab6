// Gathers the files that every contract can import in dist/protos, and compiles them once.
import { Buffer } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { filesUnder, isOlderThan } from './files.js';

const OUTPUT = 'dist/protos';
const DESCRIPTOR_SET = path.join(OUTPUT, 'all.binpb');
const OWN_PROTOS = 'libs/formats/protos';
const VALIDATE = 'buf/validate/validate.proto';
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

/** The package holds a descriptor and no text. Printing it takes the well-known files compiled. */
async function validateText() {
  const { toBinary } = await import('@bufbuild/protobuf');
  const { FileDescriptorProtoSchema } = await import('@bufbuild/protobuf/wkt');
  const { sourceOf } = await import('../dist/libs/formats/src/protobuf/compiler/source.js');
  const generated = new URL(
    'gen/buf/validate/validate_pb.js',
    import.meta.resolve('@bufbuild/protovalidate'),
  );
  const { proto } = (await import(generated)).file_buf_validate_validate;
  const descriptor = Buffer.from(toBinary(FileDescriptorProtoSchema, proto)).toString('base64');
  const { text } = sourceOf({ text: descriptor, imports: [], fromClient: true });
  if (text === undefined) throw new Error(`${VALIDATE} cannot be printed from its descriptor.`);
  const [licence] = /^(\/\/.*\n)+/.exec(fs.readFileSync(generated, 'utf8'));
  return `${licence}\n${text}`;
}

export async function copyBuiltInProtos() {
  const inputs = ['package.json', 'scripts/copy-built-in-protos.js', ...filesUnder(OWN_PROTOS)];
  const validate = path.join(OUTPUT, VALIDATE);
  if (![DESCRIPTOR_SET, validate].some((output) => isOlderThan(output, inputs))) return;
  const google = folderOf('google-proto-files');
  const names = [
    ...copy(path.join(folderOf('protoc'), 'include'), 'google'),
    ...['google/type', 'google/rpc', 'google/api'].flatMap((folder) =>
      copy(google, folder, (name) => GOOGLE_COMMON.test(name)),
    ),
    ...copy(OWN_PROTOS, 'confluent'),
  ];
  compile(names);
  fs.mkdirSync(path.dirname(validate), { recursive: true });
  fs.writeFileSync(validate, await validateText());
  compile([...names, VALIDATE]);
  fs.cpSync(path.join(google, 'LICENSE'), path.join(OUTPUT, 'google/LICENSE'));
}
