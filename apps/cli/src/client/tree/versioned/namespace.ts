import type { SchemaType } from '#libs/client';
import { EXTENSIONS } from '../read-file.js';
import { InvalidFiles, placeIn, type SavedFile } from '../source.js';

/** One version of one topic. */
export interface Namespace {
  /** Such as `topic1/v2`. */
  folder: string;
  /** Such as `topic1.v2`. */
  name: string;
  members: Member[];
}

export interface Member {
  key: string;
  schemaType: SchemaType;
  saved: SavedFile;
}

export function fileNameOf({ key, schemaType }: Member): string {
  return key + EXTENSIONS[schemaType];
}

/** An import names a member by its key, with the extension or without. */
export function memberNamed(namespace: Namespace, from: Member, name: string): Member | undefined {
  return namespace.members.find(
    (member) =>
      member.schemaType === from.schemaType && (member.key === name || fileNameOf(member) === name),
  );
}

export function hasOwnNamespace(saved: SavedFile, offset: number, what: string): InvalidFiles {
  return new InvalidFiles({
    rule: 'OWN_NAMESPACE',
    message: `A file that versions.json lists gets its ${what} from its topic and version.`,
    fix: `Remove this ${what}.`,
    ...placeIn(saved, offset),
  });
}

export function lineEndOf(text: string): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}
