import { once } from 'node:events';
import path from 'node:path';
import { endProcess, spawnTethered } from '#libs/storage';
import { removeAfterExit, ROOT, temporaryFolder } from './folders.js';
import { waitFor } from './wait.js';

type Variables = Record<string, string | undefined>;

export interface Product {
  url: string;
  /** Pass it as CONTRACTS_DATA_DIR to start again on the same data. */
  dataDir: string;
  /** Standard output and standard error so far. */
  output(): string;
  /** SIGTERM. Gives the exit status. */
  stop(): Promise<number | null>;
  /** SIGKILL. */
  kill(): Promise<void>;
  /** SIGSTOP, as when its machine is paused: nothing closes. */
  freeze(): void;
  /** SIGCONT. */
  resume(): void;
}

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export const CLI = path.join(ROOT, 'dist/contracts.cjs');

let scratch: string | undefined;

/** Starts the built product on a free port. It gets `env` and nothing of the shell's but PATH. */
export async function startProduct(
  role: 'serve' | 'api' | 'reader',
  env: Variables = {},
  cli = CLI,
): Promise<Product> {
  if (role !== 'serve' && !namesOwnServers(env)) {
    throw new Error(`Give ${role} a database and a broker address, or it would try localhost's.`);
  }
  const { child, printed, dataDir } = launch([role], env, cli);
  const output = () => printed.stdout + printed.stderr;
  const address = () => / is listening on (\S+)\n/.exec(printed.stdout)?.[1];
  await waitFor(() => address() ?? printed.complete, `${role} to listen`, 110_000);
  const url = address();
  if (url === undefined) throw new Error(`${role} ended with ${child.exitCode}:\n${output()}`);
  return {
    url,
    dataDir,
    output,
    stop: () => endProcess(child, 'SIGTERM').then(() => child.exitCode),
    kill: () => endProcess(child, 'SIGKILL'),
    freeze: () => void child.kill('SIGSTOP'),
    resume: () => void child.kill('SIGCONT'),
  };
}

/** Runs a `contracts` command to its end, in the same clean environment. */
export async function runProduct(args: string[], env: Variables = {}): Promise<Outcome> {
  const { child, printed } = launch(args, env);
  await once(child, 'close');
  return { status: child.exitCode, stdout: printed.stdout, stderr: printed.stderr };
}

function namesOwnServers(env: Variables): boolean {
  return Boolean((env.POSTGRES_HOST ?? env.DATABASE_URL) && env.KAFKA_BOOTSTRAP_SERVERS);
}

/** Its home and working folder are empty, so it finds no .env and no Git configuration. */
function launch(args: string[], env: Variables, cli = CLI) {
  if (scratch === undefined) removeAfterExit((scratch = temporaryFolder('app')));
  const home = temporaryFolder('h', scratch);
  const dataDir = env.CONTRACTS_DATA_DIR ?? path.join(home, 'data');
  const defaults = { PATH: process.env.PATH, HOME: home, RESTAPI_PORT: '0', READER_PORT: '0' };
  const child = spawnTethered([process.execPath, cli, ...args], {
    cwd: home,
    env: { ...defaults, ...env, CONTRACTS_DATA_DIR: dataDir },
    signal: 'KILL',
    output: 'pipe',
  });
  const printed = { stdout: '', stderr: '', complete: false };
  child.stdout?.setEncoding('utf8').on('data', (text) => (printed.stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text) => (printed.stderr += text));
  child.once('close', () => (printed.complete = true));
  return { child, printed, dataDir };
}
