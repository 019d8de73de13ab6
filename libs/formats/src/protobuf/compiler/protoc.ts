import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { joinDescriptorSet, splitDescriptorSet } from '../wire.js';

export interface ProtocInput {
  /** By file name. The names are ours: nothing that a user wrote becomes a path or an argument. */
  sources: Map<string, string>;
  /** The encoded descriptors of what the sources import. */
  imported: Uint8Array[];
  timeLimitMs: number;
}

export type ProtocOutcome =
  | { kind: 'compiled'; descriptors: Map<string, Buffer> }
  | { kind: 'refused'; stderr: string }
  | { kind: 'timed-out' };

interface Asset {
  platform: string;
  arch: string;
  executable: string;
}

const MAX_STDERR_BYTES = 1024 * 1024;
const require = createRequire(import.meta.url);

/** The binary itself: the package's wrapper is slow, and exits with 0 when protoc aborts. */
export function protocPath(): string {
  const asset = (require('protoc/assets.json') as Asset[]).find(
    ({ platform, arch }) => platform === process.platform && arch === process.arch,
  );
  if (!asset) throw new Error(`There is no protoc for ${process.platform} on ${process.arch}.`);
  return path.join(path.dirname(require.resolve('protoc/package.json')), 'bin', asset.executable);
}

export async function runProtoc({
  sources,
  imported,
  timeLimitMs,
}: ProtocInput): Promise<ProtocOutcome> {
  const folder = await mkdtemp(path.join(tmpdir(), 'contracts-protoc-'));
  try {
    const files = new Map<string, string | Buffer>(sources);
    const flags = ['-I.', '-oout', '--include_source_info', '--retain_options'];
    if (imported.length > 0) {
      // An import of this name would find the file, so it must be one that nobody can know.
      const name = randomUUID();
      files.set(name, joinDescriptorSet(imported));
      flags.push(`--descriptor_set_in=${name}`);
    }
    for (const [name, content] of files) await writeFile(path.join(folder, name), content);
    const failure = await spawnProtoc([...flags, ...sources.keys()], folder, timeLimitMs);
    if (failure) return failure;
    const descriptors = splitDescriptorSet(await readFile(path.join(folder, 'out')));
    return { kind: 'compiled', descriptors };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Rejects when the fault is the machine's, so that it is not blamed on the schema. */
function spawnProtoc(
  args: string[],
  cwd: string,
  timeout: number,
): Promise<ProtocOutcome | undefined> {
  const options = {
    cwd,
    timeout,
    env: {},
    maxBuffer: MAX_STDERR_BYTES,
    killSignal: 'SIGKILL',
  } as const;
  return new Promise((resolve, reject) => {
    execFile(protocPath(), args, options, (error, _, stderr) => {
      if (!error) return resolve(undefined);
      const saidTooMuch = error.code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER';
      const crashed = error.signal === 'SIGABRT' || error.signal === 'SIGSEGV';
      const exited = typeof error.code === 'number' && !/^out: /m.test(stderr);
      if (saidTooMuch || crashed || exited) resolve({ kind: 'refused', stderr });
      else if (error.killed) resolve({ kind: 'timed-out' });
      else
        reject(
          new Error(`protoc could not run: ${stderr || error.signal || error.code}`, {
            cause: error,
          }),
        );
    });
  });
}
