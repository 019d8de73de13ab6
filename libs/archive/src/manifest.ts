import { sha256 } from '#libs/formats';
import { Refusal } from '#libs/registry';
import { parse, seal, shaped, unseal } from './documents.js';
import { MANIFEST } from './paths.js';
import type { ArchiveFile, RegistryFacts } from './records.js';
import { MANIFEST_SHAPE } from './shapes.js';

const FORMAT = 1;

const PREFACE = {
  about: 'An archive of a Contracts Registry. Load it with `contracts restore`, and edit nothing.',
  format: FORMAT,
  credentials: 'This archive holds no credentials: no tokens, API keys or passwords.',
};

export interface Totals {
  /** How many there are besides the manifest. */
  files: number;
  sum: string;
}

export interface Manifest extends Totals {
  /** A ledger may lack the last changes before a loss. A backup is taken to be complete. */
  ledger: boolean;
  registry: RegistryFacts;
}

export function checksumOf({ path, text }: ArchiveFile): string {
  return sha256(`${path}\n${text}`);
}

/**
 * Adds checksums up, which notices a file that is missing, extra or from another time. Unlike a
 * list or a hash of them all, a sum is brought up to date without the files that did not change.
 */
export class Tally {
  private files: number;
  private sum: bigint;

  constructor({ files, sum }: Totals = { files: 0, sum: '0' }) {
    this.files = files;
    this.sum = BigInt(`0x${sum}`);
  }

  add(checksum: string): void {
    this.files += 1;
    this.sum += BigInt(`0x${checksum}`);
  }

  remove(checksum: string): void {
    this.files -= 1;
    this.sum -= BigInt(`0x${checksum}`);
  }

  get totals(): Totals {
    return { files: this.files, sum: BigInt.asUintN(256, this.sum).toString(16).padStart(64, '0') };
  }
}

export function manifestFile(manifest: Manifest): ArchiveFile {
  return { path: MANIFEST, text: seal(MANIFEST_SHAPE, { ...PREFACE, ...manifest }) };
}

export function readManifest(text: string): Manifest {
  const file = { path: MANIFEST, text };
  // First, since a later format may seal its files in another way.
  const { format } = parse(file);
  if (typeof format === 'number' && format > FORMAT) {
    throw new Refusal(
      'archive-too-new',
      `The archive is in the newer format ${format}, and this release reads format ${FORMAT}. ` +
        'Upgrade Contracts Registry.',
    );
  }
  return shaped(MANIFEST_SHAPE, MANIFEST, unseal(file));
}
