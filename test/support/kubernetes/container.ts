import type { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { spawnTethered } from '#libs/storage';
import { ROOT } from '../folders.js';
import { newFolder } from '../installation.js';
import { CLI } from '../product.js';
import type { Manifest } from './chart.js';

/** The keys and values of each Secret, by its name. */
export type Secrets = Record<string, Record<string, string>>;

export interface Surroundings {
  secrets: Secrets;
  /** The folder that stands for each PersistentVolumeClaim. */
  claims?: Record<string, string>;
  /** The names of Services. An address on one of them is turned into loopback's. */
  services?: string[];
}

export interface RunningContainer {
  child: ChildProcess;
  output(): string;
}

const DOCKERFILE = fs.readFileSync(path.join(ROOT, 'Dockerfile'), 'utf8');

/** What follows an instruction of the Dockerfile's last stage. */
export function imageInstruction(name: string): string {
  const lines = DOCKERFILE.slice(DOCKERFILE.lastIndexOf('\nFROM ')).split('\n');
  const line = lines.find((each) => each.startsWith(`${name} `));
  if (line === undefined) throw new Error(`The Dockerfile has no ${name}.`);
  return line.slice(name.length + 1);
}

export function secretValue(secrets: Secrets, { name, key }: { name: string; key: string }) {
  const value = secrets[name]?.[key];
  if (value === undefined) throw new Error(`There is no Secret ${name} with the key ${key}.`);
  return value;
}

/** Runs a pod's container as a process, with the command line and environment of a real one. */
export function startContainer({ spec }: Manifest, surroundings: Surroundings): RunningContainer {
  const [container] = spec.containers;
  const [init, separator, ...program] =
    container.command ?? JSON.parse(imageInstruction('ENTRYPOINT'));
  if (`${init} ${separator}` !== 'tini --') throw new Error('The container must start with tini.');

  const root = newFolder();
  fs.mkdirSync(root);
  fs.symlinkSync(CLI, path.join(root, 'contracts'));
  const mount = container.volumeMounts.find(({ mountPath }) => mountPath === container.workingDir);
  const claim = spec.volumes.find(({ name }) => name === mount?.name)?.persistentVolumeClaim;
  const child = spawnTethered([...program, ...(container.args ?? [])], {
    cwd: surroundings.claims?.[claim?.claimName] ?? root,
    env: {
      ...environmentOf(container, surroundings),
      PATH: [root, path.dirname(process.execPath), process.env.PATH].join(path.delimiter),
      // Nothing can be made below a file, as nothing can on the pod's read-only root.
      HOME: path.join(CLI, 'home'),
      CONTRACTS_DATA_DIR: path.join(CLI, 'data'),
    },
    signal: 'KILL',
    output: 'pipe',
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (text) => (output += text));
  return { child, output: () => output };
}

function environmentOf(container: Manifest, { secrets, services = [] }: Surroundings) {
  const pairs = imageInstruction('ENV').split(' ');
  const env: Record<string, string> = Object.fromEntries(pairs.map((pair) => pair.split('=')));
  for (const { secretRef } of container.envFrom ?? []) {
    if (!(secretRef.name in secrets)) throw new Error(`There is no Secret ${secretRef.name}.`);
    Object.assign(env, secrets[secretRef.name]);
  }
  for (const { name, value, valueFrom } of container.env) {
    const text: string = value ?? secretValue(secrets, valueFrom.secretKeyRef);
    env[name] = text.replace(/(?<=^http:\/\/)[^:/]+/, (host) =>
      services.includes(host) ? '127.0.0.1' : host,
    );
  }
  return env;
}
