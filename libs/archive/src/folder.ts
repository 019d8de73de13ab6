import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { Refusal } from '#libs/registry';
import { Decoder } from './decoder.js';
import { readManifest, type Manifest } from './manifest.js';
import { ATTRIBUTES, FOLDERS, MANIFEST } from './paths.js';
import type { ArchiveFile } from './records.js';

// The calls are synchronous: for many small files that is several times as fast, and only the
// command line makes them.

const INCOMING = '.contracts-incoming-';
const READY = '.contracts-ready';
const ENTRIES = [ATTRIBUTES.path, ...FOLDERS, MANIFEST];

/** An archive on disk. Whatever else is at its root, such as `.git`, is left alone. */
export class ArchiveFolder {
  constructor(private readonly root: string) {}

  manifest(): Manifest {
    return readManifest(this.manifestFile().text);
  }

  /** The manifest first, and the rest sorted. */
  *files(): Generator<ArchiveFile> {
    yield this.manifestFile();
    if (this.has(ATTRIBUTES.path)) yield this.read(ATTRIBUTES.path);
    for (const folder of FOLDERS) if (this.has(folder)) yield* this.filesUnder(folder);
  }

  /** Throws unless the folder is absent, empty or an archive. Gives that archive's manifest. */
  occupant(): Manifest | undefined {
    this.finishReplacing();
    if (this.has(MANIFEST)) return this.manifest();
    const names = this.has('') ? fs.readdirSync(this.root) : [];
    const isOurs = (name: string): boolean => name.startsWith(INCOMING);
    if (names.every((name) => isOurs(name) || ['.git', 'lost+found'].includes(name))) return;
    const message = `${this.root} holds files and is not an archive. Name a new or empty folder.`;
    throw new Refusal('conflict', message);
  }

  /** The earlier copy stays as it is until every new file is here and verified. */
  async replace(files: AsyncIterable<ArchiveFile>): Promise<Manifest> {
    const earlier = this.occupant();
    const incoming = this.startIncoming();
    try {
      const manifest = await writeVerified(incoming, files);
      if (earlier !== undefined) this.refuseToLose(earlier, manifest);
      // This is the first file, so it is gone if another backup cleared this one away meanwhile.
      fs.accessSync(join(incoming, ATTRIBUTES.path));
      fs.renameSync(incoming, join(this.root, READY));
      this.finishReplacing();
      return manifest;
    } finally {
      remove(incoming);
    }
  }

  /** A scheduled backup of a registry that has just lost its data must not end the last copy. */
  private refuseToLose({ registry: old }: Manifest, { registry }: Manifest): void {
    if (old.id === registry.id && old.revision <= registry.revision) return;
    const held = old.id === registry.id ? 'a later state of this registry' : 'another registry';
    const message = `${this.root} holds ${held}, which this backup would destroy. Name another folder.`;
    throw new Refusal('conflict', message);
  }

  private startIncoming(): string {
    fs.mkdirSync(this.root, { recursive: true });
    const abandoned = fs.readdirSync(this.root).filter((name) => name.startsWith(INCOMING));
    for (const name of abandoned) remove(join(this.root, name));
    const incoming = fs.mkdtempSync(join(this.root, INCOMING));
    for (const folder of FOLDERS) fs.mkdirSync(join(incoming, folder));
    return incoming;
  }

  /** Moves a complete copy into place. If that is cut short, the next use of the folder ends it. */
  private finishReplacing(): void {
    if (!this.has(READY)) return;
    const ready = join(this.root, READY);
    for (const name of ENTRIES.filter((entry) => this.has(join(READY, entry)))) {
      if (this.has(name)) fs.renameSync(join(this.root, name), join(ready, `old-${name}`));
      fs.renameSync(join(ready, name), join(this.root, name));
    }
    remove(ready);
  }

  private manifestFile(): ArchiveFile {
    this.finishReplacing();
    if (this.has(MANIFEST)) return this.read(MANIFEST);
    throw new Refusal(
      'archive-damaged',
      `${this.root} is not an archive: it has no ${MANIFEST}. ` +
        'Name a folder that `contracts backup` wrote, or a checkout of the ledger branch.',
    );
  }

  private *filesUnder(folder: string): Generator<ArchiveFile> {
    const entries = fs.readdirSync(join(this.root, folder), { withFileTypes: true });
    // File browsers leave hidden files behind.
    const visible = entries.filter(({ name }) => !name.startsWith('.'));
    for (const entry of visible.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory()) yield* this.filesUnder(path);
      else if (entry.isFile()) yield this.read(path);
    }
  }

  private read(path: string): ArchiveFile {
    return { path, text: fs.readFileSync(join(this.root, path), 'utf8') };
  }

  private has(path: string): boolean {
    return fs.existsSync(join(this.root, path));
  }
}

async function writeVerified(root: string, files: AsyncIterable<ArchiveFile>): Promise<Manifest> {
  const decoder = new Decoder();
  let lastFolder = root;
  for await (const file of files) {
    // This also refuses any path that could lead out of the folder.
    decoder.take(file);
    const path = join(root, file.path);
    if (dirname(path) !== lastFolder)
      fs.mkdirSync((lastFolder = dirname(path)), { recursive: true });
    fs.writeFileSync(path, file.text);
  }
  return decoder.finish();
}

function remove(path: string): void {
  fs.rmSync(path, { recursive: true, force: true });
}
