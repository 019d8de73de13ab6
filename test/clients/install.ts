import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import envPaths from 'env-paths';
import { BUILT_IN_PROTOS, protocPath } from '#libs/formats';
import { removeFolder, ROOT } from '../support/folders.js';

export const CLIENTS = path.join(ROOT, 'test/clients');
export const PROTOS = ['acme/money.proto', 'acme/order.proto', 'acme/shipment.proto'];

const PROTO_FILES = PROTOS.map((name) => `protos/${name}`);

const run = promisify(execFile);

/** Builds a folder in the user's cache, once for each content of `inputs`, which it gets copies of. */
async function cached(name: string, inputs: string[], build: (folder: string) => Promise<unknown>) {
  const digest = createHash('sha256');
  for (const input of inputs) digest.update(fs.readFileSync(path.join(CLIENTS, input)));
  const { cache } = envPaths('contracts-registry', { suffix: '' });
  const folder = path.join(cache, `${name}-${digest.digest('hex').slice(0, 12)}`);
  if (fs.existsSync(folder)) return folder;

  fs.mkdirSync(cache, { recursive: true });
  const draft = fs.mkdtempSync(`${folder}-draft-`);
  try {
    for (const input of inputs) {
      fs.copyFileSync(path.join(CLIENTS, input), path.join(draft, path.basename(input)));
    }
    await build(draft);
    // Another test process may have been quicker.
    if (!fs.existsSync(folder)) fs.renameSync(draft, folder);
  } finally {
    removeFolder(draft);
  }
  return folder;
}

function generate(cwd: string, ...outputs: string[]) {
  const includes = ['-I', path.join(CLIENTS, 'protos'), '-I', BUILT_IN_PROTOS];
  return run(protocPath(), [...includes, ...outputs, ...PROTOS], { cwd });
}

/** The sample contracts as Python modules, and as a descriptor set for JavaScript. */
export function generatedCode() {
  return cached('client-code', PROTO_FILES, (cwd) =>
    generate(cwd, '--python_out=.', '--include_imports', '--descriptor_set_out=all.binpb'),
  );
}

export function nodePackages() {
  return cached('node-clients', ['node/package.json', 'node/package-lock.json'], (cwd) =>
    run('npm', ['ci', '--ignore-scripts', '--no-audit', '--prefer-offline'], { cwd }),
  );
}

export function pythonPackages(folder = 'python') {
  const install = ['install', '--quiet', '--no-compile', '--target=.', '-r', 'requirements.txt'];
  return cached(`${folder}-client`, [`${folder}/requirements.txt`], (cwd) =>
    run('python3', ['-m', 'pip', ...install], { cwd }),
  );
}

export async function goProgram() {
  const inputs = ['go/go.mod', 'go/go.sum', 'go/main.go', 'go/franz.go', ...PROTO_FILES];
  const folder = await cached('go-client', inputs, async (cwd) => {
    const plugin = 'google.golang.org/protobuf/cmd/protoc-gen-go';
    await run('go', ['build', '-o', 'protoc-gen-go', plugin], { cwd });
    await generate(cwd, '--plugin=./protoc-gen-go', '--go_out=paths=source_relative:.');
    await run('go', ['build', '-o', 'client', '.'], { cwd });
  });
  return path.join(folder, 'client');
}

/** Builds a Go module's command, such as `example.com/tool/cmd/tool`, and gives its path. */
export async function goCommand(source: string, version: string) {
  const name = path.posix.basename(source);
  // These run for a moment, so the time to build them counts for more than their speed.
  const unoptimised = ['-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];
  const folder = await cached(`${name}-${version}`, [], (cwd) =>
    run('go', ['install', ...unoptimised, `${source}@${version}`], {
      cwd,
      env: { ...process.env, GOBIN: cwd, CGO_ENABLED: '0', GOGC: '400' },
    }),
  );
  return path.join(folder, name);
}

/** The class path of `java/Parse.java`, compiled. */
export async function javaParser() {
  const folder = await cached('java-parser', ['java/pom.xml', 'java/Parse.java'], async (cwd) => {
    const copy = ['dependency:copy-dependencies', '-DoutputDirectory=.'];
    await run('mvn', ['--batch-mode', '--quiet', ...copy], { cwd });
    await run('javac', ['-cp', '*', 'Parse.java'], { cwd });
  });
  return [folder, path.join(folder, '*')].join(path.delimiter);
}
