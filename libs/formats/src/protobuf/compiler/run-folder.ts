// Runs a program in a temporary folder that holds its files.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import PQueue from 'p-queue';
import { CANNOT_RUN, launch, launchHeld, type Ending } from './launcher.js';

export interface FolderJob {
  program: string;
  files: ReadonlyMap<string, string | Buffer>;
  timeLimitMs: number;
}

export interface FolderResult extends Ending {
  /** The content of `OUTPUT_FILE`, if the program succeeded. */
  output?: Buffer;
}

interface Started {
  program: string;
  folder: string;
  resume: ReturnType<typeof launchHeld>;
}

export const OUTPUT_FILE = 'out';

const PREFIX = 'contracts-protoc-';
const MAX_OPEN_FILES = 32;
/** Linux keeps this folder in memory, so work on a few small files there never waits for a disk. */
const MEMORY = '/dev/shm';
const SMALL = { files: 32, bytes: 256 * 1024 };
const SPARE_LIFE_MS = 100;

const hasMemoryFolder = fs.existsSync(MEMORY);
const removals = new Set<Promise<unknown>>();
/** Started after a small run, for the next one. */
let spare: (Started & { timer: NodeJS.Timeout }) | undefined;

/** A small job costs far less in memory. Any fault there sends it to disk. */
export async function runInFolder(job: FolderJob): Promise<FolderResult> {
  const { files } = job;
  const bytes = [...files.values()].reduce((sum, { length }) => sum + length, 0);
  const isSmall = hasMemoryFolder && files.size <= SMALL.files && bytes <= SMALL.bytes;
  const result = isSmall ? await runInMemory(job).catch(() => undefined) : undefined;
  return result && result.status !== CANNOT_RUN && !failedOnFiles(result) ? result : runOnDisk(job);
}

/** Whether protoc could not read its arguments or write its output. */
export function failedOnFiles({ stderr }: Ending): boolean {
  // protoc says the second alone. Amid other lines it would be the name of an import.
  return /^out: /m.test(stderr) || /^Failed to open argument file: \S+\s*$/.test(stderr);
}

/** A result does not wait for its folder to go, so a process must wait for this before it ends. */
export async function runFoldersRemoved(): Promise<void> {
  dropSpare();
  await Promise.all(removals);
}

async function runInMemory({ program, files, timeLimitMs }: FolderJob): Promise<FolderResult> {
  const started = (spare?.program === program && takeSpare()) || start(program);
  const inFolder = (name: string): string => path.join(started.folder, name);
  try {
    for (const [name, content] of files) fs.writeFileSync(inFolder(name), content);
  } catch (error) {
    abandon(started);
    throw error;
  }
  const ending = await started.resume(timeLimitMs);
  try {
    if (ending.status !== 0) return ending;
    const output = fs.readFileSync(inFolder(OUTPUT_FILE));
    spare ??= { ...start(program), timer: setTimeout(dropSpare, SPARE_LIFE_MS) };
    return { ...ending, output };
  } finally {
    removeNow(started.folder);
  }
}

async function runOnDisk({ program, files, timeLimitMs }: FolderJob): Promise<FolderResult> {
  const folder = await fs.promises.mkdtemp(path.resolve(tmpdir(), PREFIX));
  const inFolder = (name: string): string => path.join(folder, name);
  const limit = new PQueue({ concurrency: MAX_OPEN_FILES });
  try {
    await Promise.all(
      Array.from(files, ([name, content]) =>
        limit.add(() => fs.promises.writeFile(inFolder(name), content)),
      ),
    );
    const ending = await launch({ program, folder, timeLimitMs });
    if (ending.status !== 0) return ending;
    return { ...ending, output: await fs.promises.readFile(inFolder(OUTPUT_FILE)) };
  } finally {
    const options = { recursive: true, force: true, maxRetries: 2 };
    track(limit.onIdle().then(() => fs.promises.rm(folder, options)));
  }
}

function start(program: string): Started {
  const folder = fs.mkdtempSync(path.join(MEMORY, PREFIX));
  return { program, folder, resume: launchHeld({ program, folder }) };
}

function takeSpare(): Started | undefined {
  const taken = spare;
  clearTimeout(taken?.timer);
  spare = undefined;
  return taken;
}

function dropSpare(): void {
  const taken = takeSpare();
  if (taken) abandon(taken);
}

/** The program then finds no arguments, and ends. */
function abandon({ folder, resume }: Started): void {
  removeNow(folder);
  track(resume(SPARE_LIFE_MS));
}

/** `rmSync` would inspect each file first. A removal that fails harms no result. */
function removeNow(folder: string): void {
  try {
    for (const name of fs.readdirSync(folder)) fs.unlinkSync(path.join(folder, name));
    fs.rmdirSync(folder);
  } catch {
    track(fs.promises.rm(folder, { recursive: true, force: true }));
  }
}

function track(work: Promise<unknown>): void {
  const removal: Promise<unknown> = work
    .catch(() => undefined)
    .then(() => removals.delete(removal));
  removals.add(removal);
}
