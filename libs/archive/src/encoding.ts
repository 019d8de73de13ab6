import { sha256 } from '#libs/formats';
import { seal } from './documents.js';
import { checksumOf, manifestFile, Tally } from './manifest.js';
import { ATTRIBUTES, pathOf, textPathOf } from './paths.js';
import { keyOf, type ArchiveFile, type ArchiveRecord, type RegistryFacts } from './records.js';
import { RECORD_SHAPES } from './shapes.js';

export function filesOf(record: ArchiveRecord): ArchiveFile[] {
  const path = pathOf(keyOf(record));
  const shape = RECORD_SHAPES[record.record];
  if (record.record !== 'version') return [{ path, text: seal(shape, record) }];
  const { text, schemaType } = record;
  return [
    { path, text: seal(shape, { ...record, textChecksum: sha256(text) }) },
    { path: textPathOf(path, schemaType), text },
  ];
}

/** Every file of a backup. The manifest comes last, and so shows that nothing was cut off. */
export async function* encodeBackup(
  registry: RegistryFacts,
  records: AsyncIterable<ArchiveRecord> | Iterable<ArchiveRecord>,
): AsyncGenerator<ArchiveFile> {
  const tally = new Tally();
  const counted = (file: ArchiveFile): ArchiveFile => (tally.add(checksumOf(file)), file);
  yield counted(ATTRIBUTES);
  for await (const record of records) yield* filesOf(record).map(counted);
  yield manifestFile({ ledger: false, registry, ...tally.totals });
}
