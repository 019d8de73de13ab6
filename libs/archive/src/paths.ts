import { sha256, type SchemaType } from '#libs/formats';
import type { ArchiveFile, RecordKey } from './records.js';

export const MANIFEST = 'archive.json';
export const FOLDERS = ['contexts', 'policies', 'proposals', 'subjects'] as const;

/** Without it, a checkout on Windows would change line ends, and so every checksum. */
export const ATTRIBUTES: ArchiveFile = { path: '.gitattributes', text: '* -text\n' };

const EXTENSIONS: Record<SchemaType, string> = { PROTOBUF: 'proto', AVRO: 'avsc', JSON: 'json' };
const SAFE_PATH = new RegExp(`^(${FOLDERS.join('|')})(/[a-z0-9][a-z0-9.-]*){1,4}$`);
const SLUG_LENGTH = 40;
const HASH_LENGTH = 24;
const NUMBERS_A_FOLDER = 1000;

/** Folders stay small, so that a change rewrites only small Git trees. */
export function pathOf({ kind, name, number }: RecordKey): string {
  const numbered = `${Math.floor(number / NUMBERS_A_FOLDER)}/${number}.json`;
  switch (kind) {
    case 'context':
      return `contexts/${stemOf(name)}.json`;
    case 'policy':
      return `policies/${stemOf(name)}.json`;
    case 'subject':
      return `subjects/${stemOf(name)}/subject.json`;
    case 'version':
      return `subjects/${stemOf(name)}/${numbered}`;
    case 'proposal':
      return `proposals/${numbered}`;
  }
}

/** It sorts straight after its version's record. */
export function textPathOf(recordPath: string, schemaType: SchemaType): string {
  return recordPath.replace(/json$/, `schema.${EXTENSIONS[schemaType]}`);
}

/** Whether a file of this name may be written under an archive's folder. */
export function isArchivePath(path: string): boolean {
  return path === MANIFEST || path === ATTRIBUTES.path || SAFE_PATH.test(path);
}

/** The words help people to find a name. The hash keeps it unique on any disk. */
function stemOf(name: string): string {
  const hash = sha256(name).slice(0, HASH_LENGTH);
  const words = name.slice(0, SLUG_LENGTH).match(/[A-Za-z0-9]+/g) ?? [];
  return `${hash.slice(0, 2)}/${[...words, hash].join('-').toLowerCase()}`;
}
