import { posix } from 'node:path';
import { EXTENSIONS, sha256, type SchemaType } from '#libs/formats';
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

const CONTRACT_FILE = /^([^/]+)_([1-9]\d{0,8})\.(?:proto|avsc|json)$/;

// Refs and file names both hold 255 bytes, and need room for an action and a version.
const MAX_STEM = 200;
const HASH_LENGTH = 32;

// Beside other characters: a leading dot or dash, a second dot in a row, and the dot that would
// make Windows take the name for a device.
const UNSAFE = /[^\w.-]+|^[.-]|(?<=\.)\.|(?<=^(?:con|prn|aux|nul|com\d|lpt\d))\./gi;
const UNSAFE_IN_FOLDER = /[^a-z\d_.-]+|^[.-]|\.$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./g;

export function fileOf(folder: string, version: NamedVersion): string {
  const name = `${stemOf(version)}_${version.version}${EXTENSIONS[version.schemaType]}`;
  return posix.join(folder, name);
}

export function branchOf(proposal: Pick<Proposal, 'id' | 'kind' | 'changes'>): string {
  const { id, kind } = proposal;
  const [first] = proposal.changes;
  if (kind === 'batch' || first === undefined) return `proposal-${id}`;
  return `${first.action}-${stemOf(first)}-${kind === 'delete-subject' ? 'all' : first.version}`;
}

/** Whether `branchOf` gives names like this one. */
export function isReaderBranch(branch: string): boolean {
  return /^(?:proposal-\d+|(?:add|delete)-.+-(?:\d+|all))$/.test(branch);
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
export function stemOf({ subject, caseCollisionIndex }: NamedSubject): string {
  const { context, name } = splitSubject(subject);
  const parts = context === DEFAULT_CONTEXT ? [name] : [context.slice(1), name];
  const stem = parts.map((part) => escaped(part)).join('+');
  if (stem.length <= MAX_STEM)
    return caseCollisionIndex === 0 ? stem : `${stem}==${caseCollisionIndex}`;
  return `${stem.slice(0, MAX_STEM - HASH_LENGTH)}==${sha256(subject).slice(0, HASH_LENGTH)}`;
}

/** Capitals and a final dot are escaped too, so that no two contexts share a folder on any disk. */
export function contextFolderOf(context: string): string {
  const name = escaped(context.slice(1), UNSAFE_IN_FOLDER);
  if (name.length <= MAX_STEM) return name;
  return `${name.slice(0, MAX_STEM - HASH_LENGTH)}==${sha256(context).slice(0, HASH_LENGTH)}`;
}

/** Undefined where the name is foreign or was shortened. */
export function contextOfFolder(name: string): string | undefined {
  const context = `.${unescaped(name)}`;
  return context !== DEFAULT_CONTEXT && contextFolderOf(context) === name ? context : undefined;
}

function escaped(text: string, pattern = UNSAFE): string {
  return text.replace(pattern, (unsafe) =>
    Buffer.from(unsafe).toString('hex').toUpperCase().replace(/../g, '=$&'),
  );
}

function unescaped(text: string): string {
  return text.replace(/(?:=[0-9A-F]{2})+/g, (run) =>
    Buffer.from(run.replaceAll('=', ''), 'hex').toString(),
  );
}
