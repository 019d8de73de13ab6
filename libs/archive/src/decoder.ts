import { sha256 } from '#libs/formats';
import { damaged, shaped, unseal } from './documents.js';
import { checksumOf, readManifest, Tally, type Manifest } from './manifest.js';
import { ATTRIBUTES, isArchivePath, MANIFEST, pathOf, textPathOf } from './paths.js';
import {
  keyOf,
  type ArchiveFile,
  type ArchiveRecord,
  type RecordKind,
  type VersionRecord,
} from './records.js';
import { RECORD_SHAPES } from './shapes.js';

type VersionDocument = Omit<VersionRecord, 'text'> & { textChecksum: string };
type RecordDocument = Exclude<ArchiveRecord, VersionRecord> | VersionDocument;

/** Verifies an archive file by file. A version's text must come straight after its record. */
export class Decoder {
  private readonly tally = new Tally();
  private manifest: Manifest | undefined;
  private awaited: { path: string; version: VersionDocument } | undefined;

  /** Gives the record that this file completes, if it does. */
  take(file: ArchiveFile): ArchiveRecord | undefined {
    if (!isArchivePath(file.path)) throw damaged(`${file.path.slice(0, 200)} is no part of it`);
    if (file.path === MANIFEST) {
      this.manifest = readManifest(file.text);
      return undefined;
    }
    this.tally.add(checksumOf(file));
    if (this.awaited !== undefined) return this.takeText(file, this.awaited);
    if (file.path !== ATTRIBUTES.path) return this.takeRecord(file);
    if (file.text !== ATTRIBUTES.text) throw damaged(`${file.path} has been changed`);
    return undefined;
  }

  /** Nothing that `take` gave is to be trusted until this has passed. */
  finish(): Manifest {
    const { manifest, awaited } = this;
    if (manifest === undefined) throw damaged(`${MANIFEST} is missing`);
    if (awaited !== undefined) throw damaged(`${awaited.path} is missing`);
    const { files, sum } = this.tally.totals;
    if (files !== manifest.files) {
      const fault = files < manifest.files ? 'files are missing' : 'files were added';
      throw damaged(`${fault} (${MANIFEST} counts ${manifest.files}, and there are ${files})`);
    }
    if (sum === manifest.sum) return manifest;
    throw damaged(`its checksums do not add up to the sum in ${MANIFEST}, so it mixes two copies`);
  }

  private takeRecord(file: ArchiveFile): ArchiveRecord | undefined {
    const { path } = file;
    if (path.includes('.schema.')) throw damaged(`the record of ${path} is missing`);
    const members = unseal(file);
    const kind = members.record as RecordKind;
    if (!Object.hasOwn(RECORD_SHAPES, kind)) throw damaged(`${path} is no known record`);
    const document = shaped<RecordDocument>(RECORD_SHAPES[kind], path, members);
    const place = pathOf(keyOf(document as ArchiveRecord));
    if (path !== place) throw damaged(`${path} belongs at ${place}`);
    if (document.record !== 'version') return document;
    this.awaited = { path: textPathOf(path, document.schemaType), version: document };
    return undefined;
  }

  private takeText(
    { path, text }: ArchiveFile,
    awaited: { path: string; version: VersionDocument },
  ): VersionRecord {
    const { textChecksum, ...version } = awaited.version;
    if (path !== awaited.path) throw damaged(`${awaited.path} is missing`);
    if (sha256(text) !== textChecksum) throw damaged(`${path} does not match its checksum`);
    this.awaited = undefined;
    return { ...version, text };
  }
}

export async function verify(
  files: AsyncIterable<ArchiveFile> | Iterable<ArchiveFile>,
): Promise<Manifest> {
  const decoder = new Decoder();
  for await (const file of files) decoder.take(file);
  return decoder.finish();
}
