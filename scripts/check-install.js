// Installs the last commit as a user would, from a tarball and from a Git URL, and uses it.
// Everything happens in a temporary folder. It needs the network, so it is no part of `npm test`.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { pathToFileURL } from 'node:url';
import { ROOT } from './files.js';

const STEP_MS = 600_000;
const SCHEMA = 'syntax = "proto3";\npackage users;\n\nmessage GetUser {\n  string id = 1;\n}\n';

const PROGRAM = `
import { ContractsClient, RefusedError, type Contract } from 'contracts-registry';
import * as subpath from 'contracts-registry/client';

// Fails to compile if the declarations are lost, and everything is \`any\`.
const isTyped: 0 extends 1 & Contract['version'] ? never : true = true;
const client: subpath.ContractsClient = new ContractsClient({ url: REGISTRY });
const contract: Contract = await client.get('getUser');
const code = await client.get('nobody').catch((error) => error instanceof RefusedError && error.code);
console.log(isTyped, contract.semver, await client.subjects().all(), code);
`;

function run(cwd, command, args, env = process.env) {
  const stdio = ['ignore', 'pipe', 'inherit'];
  return execFileSync(command, args, { cwd, env, stdio, encoding: 'utf8', timeout: STEP_MS });
}

function npm(cwd, ...args) {
  return run(cwd, 'npm', [
    ...args,
    '--no-audit',
    '--no-fund',
    '--prefer-offline',
    '--loglevel=error',
  ]);
}

/** Under root, PostgreSQL runs as another user, who must be able to enter it. */
function temporaryFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'contracts-install-'));
  fs.chmodSync(folder, 0o711);
  return folder;
}

async function addressOf(server) {
  for await (const line of readline.createInterface(server.stdout)) {
    const url = / is listening on (\S+)/.exec(line)?.[1];
    if (url) return url;
  }
  throw new Error('`contracts serve` ended before it listened.');
}

async function withServer(project, use) {
  const command = path.join(project, 'node_modules/.bin/contracts');
  const data = path.join(project, 'data');
  const env = { PATH: process.env.PATH, HOME: project, CONTRACTS_DATA_DIR: data };
  const server = spawn(command, ['serve'], {
    cwd: project,
    env: { ...env, RESTAPI_PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: STEP_MS,
  });
  const ended = once(server, 'exit');
  try {
    const url = await addressOf(server);
    server.stdout.resume();
    use(url, (...args) => run(project, command, args, { ...env, CONTRACTS_URL: url }));
  } finally {
    server.kill();
    await ended;
  }
}

function runMainJob(project, contracts) {
  fs.writeFileSync(path.join(project, 'user.proto'), SCHEMA);
  const submitted = contracts('submit', 'user.proto', '--subject', 'getUser', '--json');
  const { state, proposal } = JSON.parse(submitted);
  assert.equal(state, 'pending');
  assert.equal(contracts('list', '--json'), '[]\n');
  contracts('approve', String(proposal.id));
  assert.equal(contracts('get', 'getUser'), SCHEMA);
  contracts('pull', 'vendor');
  assert.equal(fs.readFileSync(path.join(project, 'vendor/getUser.proto'), 'utf8'), SCHEMA);
}

function runProgram(project, url, compiler) {
  const program = PROGRAM.replace('REGISTRY', JSON.stringify(url));
  fs.writeFileSync(path.join(project, 'program.ts'), program);
  const flags = ['--strict', '--module', 'nodenext', '--target', 'es2022'];
  execFileSync(process.execPath, [compiler, ...flags, 'program.ts'], {
    cwd: project,
    stdio: 'inherit',
  });
  const printed = run(project, process.execPath, ['program.js'], {});
  assert.equal(printed, "true 1.0.0 [ 'getUser' ] subject-not-found\n");
}

async function check(project, source, compiler) {
  console.log(`Installing from ${source}`);
  fs.mkdirSync(project);
  fs.writeFileSync(path.join(project, 'package.json'), '{"private": true, "type": "module"}\n');
  npm(project, 'install', source);
  await withServer(project, (url, contracts) => {
    runMainJob(project, contracts);
    runProgram(project, url, compiler);
  });
  console.log('It serves, publishes a contract, and its client compiles and runs.');
}

const folder = temporaryFolder();
try {
  const clone = path.join(folder, 'clone');
  run(folder, 'git', ['-c', 'advice.detachedHead=false', 'clone', '--quiet', ROOT, clone]);
  console.log('Packing a clone of the last commit');
  const tarball = npm(clone, 'pack').trim().split('\n').at(-1);
  const compiler = path.join(clone, 'node_modules/typescript/bin/tsc');
  await check(path.join(folder, 'from-tarball'), path.join(clone, tarball), compiler);
  await check(path.join(folder, 'from-git'), `git+${pathToFileURL(clone)}`, compiler);
} finally {
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
