import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { command } from '../support/requirements.js';
import {
  CLIENTS,
  generatedCode,
  goProgram,
  javaParser,
  nodePackages,
  pythonPackages,
} from './install.js';

/** For `beforeAll`: the first run on a machine downloads and builds the clients. */
export const INSTALL_TIMEOUT_MS = 900_000;

export const NEEDS = {
  node: [command('npm')],
  python: [command('python3')],
  go: [command('go'), command('cc')],
  java: [command('javac'), command('mvn')],
};

/** Each job gets a client with empty caches. It reads `bytes` if there are any, or writes `value`. */
export interface Job {
  url: string;
  topic: string;
  /** Without one, `value` is a Protobuf message in its JSON form. Go knows no other. */
  schemaType?: 'AVRO' | 'JSON';
  /** The full name of that message, `acme.Order` by default. Reading another one is an error. */
  message?: string;
  schema?: string;
  autoRegister?: boolean;
  value?: object;
  /** In base64. */
  bytes?: string;
  /** Node only: @kafkajs/confluent-schema-registry in place of @confluentinc/schemaregistry. */
  kafkajs?: boolean;
  /** Go only: franz-go's `sr` in place of confluent-kafka-go. It sends `schema` and `references`. */
  franz?: boolean;
  references?: { name: string; subject: string; version: number }[];
  /** `user:password`, for Python and Node. */
  basic?: string;
  /** Python only: also sends the record to this broker. */
  broker?: string;
}

export interface Outcome {
  value?: object;
  bytes?: string;
  error?: string;
}

/** Runs jobs in order, in one process. */
export type Client = (...jobs: Job[]) => Promise<Outcome[]>;

function client([program, ...args]: string[], env: Record<string, string> = {}): Client {
  return async (...jobs) => {
    const { stdout } = await promisify(execFile)(program, [...args, JSON.stringify(jobs)], {
      env: { PATH: process.env.PATH, HOME: process.env.HOME, ...env },
    });
    return JSON.parse(stdout);
  };
}

export async function nodeClient(): Promise<Client> {
  const [PACKAGES, GENERATED] = await Promise.all([nodePackages(), generatedCode()]);
  return client([process.execPath, path.join(CLIENTS, 'node/client.js')], { PACKAGES, GENERATED });
}

export async function pythonClient(): Promise<Client> {
  const folders = await Promise.all([pythonPackages(), generatedCode()]);
  const PYTHONPATH = folders.join(path.delimiter);
  return client(['python3', path.join(CLIENTS, 'python/client.py')], { PYTHONPATH });
}

export async function goClient(): Promise<Client> {
  return client([await goProgram()]);
}

/** For each text, the names that Java's parser gives to index paths such as `0.1`, or its error. */
export async function parsedByJava(texts: string[]): Promise<(Map<string, string> | string)[]> {
  const encoded = texts.map((text) => Buffer.from(text).toString('base64'));
  const java = ['-cp', await javaParser(), 'Parse', ...encoded];
  const lines = (await promisify(execFile)('java', java)).stdout.split('\n');
  return texts.map((_, index) =>
    lines[index].startsWith('error ')
      ? lines[index]
      : new Map(Array.from(lines[index].matchAll(/(\S+)=(\S+)/g), ([, at, name]) => [at, name])),
  );
}
