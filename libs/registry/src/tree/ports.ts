import type { Finding, SchemaType } from '#libs/formats';
import type { Reference, VersionKey, VersionState } from '../model/types.js';

export interface PathQuery {
  context: string;
  path: string;
  schemaType: SchemaType;
}

/** A subject's latest version. Unless the subject is retired, it is part of the current tree. */
export interface TreeFile extends VersionKey {
  path: string;
  schemaType: SchemaType;
  digest: string;
  fingerprint: string;
  retired: boolean;
  module: string | null;
}

export interface LinkedFile extends TreeFile {
  references: Reference[];
}

/** A subject's latest version, or a pending one, with the hash of its text. */
export interface StoredText extends Omit<LinkedFile, 'digest' | 'fingerprint' | 'retired'> {
  sha256: string;
  bytes: number;
  state: VersionState;
  semver: string;
  findings: Finding[];
  proposalId: number | null;
  /** Whether it is in the current tree, and no proposal is open on its subject. */
  isCurrent: boolean;
}

export interface ClaimQuery {
  /** Top-level Protobuf names. */
  names: { context: string; name: string }[];
  /** Subjects whose names are looked for as well. They are not in the answer themselves. */
  declaredBy?: string[];
  paths?: PathQuery[];
}

export interface Claims {
  /** The first few files for each name, with the names that this or another version declared. */
  declarers: (TreeFile & { names: string[] })[];
  /** The files of the current tree at the paths, in the order in which they took them. */
  holders: TreeFile[];
}

/** Questions about the current tree. Each is answered from an index. */
export interface TreeReader {
  claims(query: ClaimQuery): Promise<Claims>;
  /** These subjects' files, and those of all the subjects that they import, directly or not. */
  treeFiles(subjects: readonly string[]): Promise<LinkedFile[]>;
  /**
   * The subjects of the current tree that import these, directly or not. A transaction locks
   * them, so that none changes or gains an importer before it ends.
   */
  treeImporters(subjects: readonly string[]): Promise<string[]>;
  storedTexts(subjects: readonly string[]): Promise<StoredText[]>;
  moduleFiles(module: string, contexts: readonly string[]): Promise<TreeFile[]>;
}
