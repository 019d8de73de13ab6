import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import PQueue from 'p-queue';
import { joinDescriptorSet, splitDescriptorSet } from '../wire.js';
import { ARGUMENTS_FILE, launch, statusAfter, type Ending } from './launcher.js';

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

const REFUSALS = [1, statusAfter('SIGABRT'), statusAfter('SIGSEGV'), 'said-too-much'];
const OUTPUT = 'out';
const MAX_OPEN_FILES = 32;
// These take less CPU time than their counterparts in fs.promises.
const [writeFile, readFile, unlink] = [
  promisify(fs.writeFile),
  promisify(fs.readFile),
  promisify(fs.unlink),
] as const;
const removals = new Set<Promise<void>>();
let executable: string | undefined;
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
  const files = new Map<string, string | Buffer>(sources);
  const flags = ['-I.', `-o${OUTPUT}`, '--include_source_info', '--retain_options'];
  if (imported.length > 0) {
    // An import of this name would find the file, so it must be one that nobody can know.
    const name = randomUUID();
    files.set(name, joinDescriptorSet(imported));
    flags.push(`--descriptor_set_in=${name}`);
  }
  files.set(ARGUMENTS_FILE, [...flags, ...sources.keys()].join('\n'));

  const folder = await fs.promises.mkdtemp(path.resolve(tmpdir(), 'contracts-protoc-'));
  const inFolder = (name: string): string => path.join(folder, name);
  const limit = new PQueue({ concurrency: MAX_OPEN_FILES });
  try {
    await limit.addAll(
      Array.from(
        files,
        ([name, content]) =>
          () =>
            writeFile(inFolder(name), content),
      ),
    );
    const ending = await launch({ program: (executable ??= protocPath()), folder, timeLimitMs });
    if (ending.status !== 0) return failureOf(ending);
    return { kind: 'compiled', descriptors: splitDescriptorSet(await readFile(inFolder(OUTPUT))) };
  } finally {
    const removal = limit.onIdle().then(() => removeFolder(folder, [...files.keys(), OUTPUT]));
    removals.add(removal);
    void removal.then(() => removals.delete(removal));
  }
}

/** A result does not wait for its folder to go, so a process must wait for this before it ends. */
export async function protocFoldersRemoved(): Promise<void> {
  await Promise.all(removals);
}

/** A recursive removal would list and inspect the files first. One that fails harms no result. */
async function removeFolder(folder: string, names: string[]): Promise<void> {
  await Promise.allSettled(names.map((name) => unlink(path.join(folder, name))));
  await fs.promises
    .rmdir(folder)
    .catch(() => fs.promises.rm(folder, { recursive: true, force: true, maxRetries: 2 }))
    .catch(() => undefined);
}

/** Throws when the fault is the machine's, so that it is not blamed on the schema. */
function failureOf({ status, stderr }: Ending): ProtocOutcome {
  if (status === 'timed-out') return { kind: 'timed-out' };
  if (REFUSALS.includes(status) && !/^out: /m.test(stderr)) return { kind: 'refused', stderr };
  throw new Error(`protoc could not run: ${stderr || `status ${status}`}`);
}
