import { posix } from 'node:path';
import { sha256, type SchemaType } from '#libs/formats';
import {
  DEFAULT_CONTEXT,
  qualify,
  splitSubject,
  type Proposal,
  type VersionKey,
} from '#libs/registry';

export interface NamedSubject {
  subject: string;
  /** How many earlier subjects have the same name but for letter case. */
  caseCollisionIndex: number;
}

export interface NamedVersion extends NamedSubject, VersionKey {
  schemaType: SchemaType;
}

const EXTENSIONS: Record<SchemaType, string> = { PROTOBUF: 'proto', AVRO: 'avsc', JSON: 'json' };
const CONTRACT_FILE = /^([^/]+)_([1-9]\d{0,8})\.(?:proto|avsc|json)$/;

// Refs and file names both hold 255 bytes, and need room for an action and a version.
const MAX_STEM = 200;
const HASH_LENGTH = 32;

// Beside other characters: a leading dot or dash, a second dot in a row, and the dot that would
// make Windows take the name for a device.
const UNSAFE = /[^\w.-]+|^[.-]|(?<=\.)\.|(?<=^(?:con|prn|aux|nul|com\d|lpt\d))\./gi;

export function fileOf(folder: string, version: NamedVersion): string {
  const name = `${stemOf(version)}_${version.version}.${EXTENSIONS[version.schemaType]}`;
  return posix.join(folder, name);
}

export function branchOf(proposal: Pick<Proposal, 'id' | 'kind' | 'changes'>): string {
  const { id, kind } = proposal;
  const [first] = proposal.changes;
  if (kind === 'batch' || first === undefined) return `proposal-${id}`;
  return `${first.action}-${stemOf(first)}-${kind === 'delete-subject' ? 'all' : first.version}`;
}

/** The version that a file name stands for, unless the name is foreign or was shortened. */
export function versionOfFile(name: string): VersionKey | undefined {
  const [, stem, version] = CONTRACT_FILE.exec(name) ?? [];
  if (stem === undefined) return undefined;
  const [plain = '', caseCollisionIndex = '0'] = stem.split('==');
  const [last = '', context = ''] = plain.split('+').map(unescaped).reverse();
  const subject = qualify(`.${context}`, last);
  const isOurs = stemOf({ subject, caseCollisionIndex: Number(caseCollisionIndex) }) === stem;
  return isOurs ? { subject, version: Number(version) } : undefined;
}

/** `=` starts an escape, `+` ends a context, and `==` starts the mark that keeps a name unique. */
function stemOf({ subject, caseCollisionIndex }: NamedSubject): string {
  const { context, name } = splitSubject(subject);
  const parts = context === DEFAULT_CONTEXT ? [name] : [context.slice(1), name];
  const stem = parts.map(escaped).join('+');
  if (stem.length <= MAX_STEM)
    return caseCollisionIndex === 0 ? stem : `${stem}==${caseCollisionIndex}`;
  return `${stem.slice(0, MAX_STEM - HASH_LENGTH)}==${sha256(subject).slice(0, HASH_LENGTH)}`;
}

function escaped(text: string): string {
  return text.replace(UNSAFE, (unsafe) =>
    Buffer.from(unsafe).toString('hex').toUpperCase().replace(/../g, '=$&'),
  );
}

function unescaped(text: string): string {
  return text.replace(/(?:=[0-9A-F]{2})+/g, (run) =>
    Buffer.from(run.replaceAll('=', ''), 'hex').toString(),
  );
}
