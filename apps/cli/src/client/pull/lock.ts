import path from 'node:path';
import { sha256 } from '#libs/formats';
import { Failure } from '../shell/failures.js';
import { LOCK_FILE } from '../tree/names.js';
import { shown } from '../tree/read-file.js';
import { contentOf } from '../tree/write.js';
import type { Placed } from './layout.js';

const LOCK_VERSION = 1;

export interface Locked {
  subject: string;
  version: number;
  id: number | null;
  semver: string;
  file: string;
  aliases?: string[];
}

export interface Lock {
  lockVersion: number;
  contracts: Locked[];
  /** The SHA-256 of every file that was written, by its name. */
  files: Record<string, string>;
}

export function lockOf(placed: readonly Placed[], files: Map<string, string>): Lock {
  const contracts = placed.map(({ contract: { subject, version, id, semver }, file, aliases }) => ({
    subject,
    version,
    id,
    semver,
    file,
    ...(aliases.length > 0 && { aliases }),
  }));
  return { lockVersion: LOCK_VERSION, contracts, files: digestsOf(files) };
}

export function digestsOf(files: Map<string, string>): Record<string, string> {
  const digests = [...files].map(([name, text]) => [name, sha256(text)] as const);
  return Object.fromEntries(digests.sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function readLock(dir: string): Lock | undefined {
  const text = contentOf(dir, LOCK_FILE);
  if (text === undefined) return undefined;
  const lock = parse(text);
  if (isLock(lock)) return lock;
  const file = shown(path.join(dir, LOCK_FILE));
  const fix = 'Restore it, or delete it and pull without --locked.';
  throw new Failure('invalid-lock', `${file} is not a lock file of this version. ${fix}`);
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch {
    return undefined;
  }
}

function isLock(value: unknown): value is Lock {
  const { lockVersion, contracts, files } = Object(value) as Partial<Lock>;
  const hasFiles = typeof files === 'object' && files !== null;
  return (
    lockVersion === LOCK_VERSION &&
    hasFiles &&
    Array.isArray(contracts) &&
    contracts.every(isLocked)
  );
}

function isLocked(value: unknown): boolean {
  const { subject, version, file, aliases = [] } = Object(value) as Partial<Locked>;
  return (
    Number.isInteger(version) &&
    Array.isArray(aliases) &&
    [subject, file, ...aliases].every((text) => typeof text === 'string')
  );
}
