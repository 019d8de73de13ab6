import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import path from 'node:path';
import { joinDescriptorSet, splitDescriptorSet } from '../wire.js';
import { ARGUMENTS_FILE, statusAfter, type Ending } from './launcher.js';
import { failedOnFiles, OUTPUT_FILE, runInFolder } from './run-folder.js';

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
  const flags = ['-I.', `-o${OUTPUT_FILE}`, '--include_source_info', '--retain_options'];
  if (imported.length > 0) {
    // An import of this name would find the file, so it must be one that nobody can know.
    const name = randomUUID();
    files.set(name, joinDescriptorSet(imported));
    flags.push(`--descriptor_set_in=${name}`);
  }
  files.set(ARGUMENTS_FILE, [...flags, ...sources.keys()].join('\n'));

  const program = (executable ??= protocPath());
  const { output, ...ending } = await runInFolder({ program, files, timeLimitMs });
  return output ? { kind: 'compiled', descriptors: splitDescriptorSet(output) } : failureOf(ending);
}

/** Throws when the fault is the machine's, so that it is not blamed on the schema. */
function failureOf({ status, stderr }: Ending): ProtocOutcome {
  if (status === 'timed-out') return { kind: 'timed-out' };
  if (REFUSALS.includes(status) && !failedOnFiles({ status, stderr }))
    return { kind: 'refused', stderr };
  throw new Error(`protoc could not run: ${stderr || `status ${status}`}`);
}
