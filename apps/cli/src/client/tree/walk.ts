import fs from 'node:fs';
import path from 'node:path';
import { BUILD_MANIFEST, LOCK_FILE } from './names.js';
import { isInside, shown, typeByExtension } from './read-file.js';
import { mayBeJsonSchema, whyNotRead } from './schema-files.js';

export interface WalkOptions {
  isExcluded: (relative: string) => boolean;
  warn: (message: string) => void;
}

/** The files that may be schemas, sorted, by their paths from `root` with `/`. */
export function walk(root: string, { isExcluded, warn }: WalkOptions): string[] {
  function visit(folder: string): string[] {
    const entries = fs.readdirSync(path.join(root, folder), { withFileTypes: true });
    // What `pull` and `build` wrote are copies, which would be submitted under wrong names.
    const isCopy = entries.some(({ name }) => name === LOCK_FILE || name === BUILD_MANIFEST);
    if (isCopy && folder !== '') return [];
    return entries.flatMap((entry) => {
      const relative = path.posix.join(folder, entry.name);
      if (/^(\.|node_modules$)/.test(entry.name) || isExcluded(relative)) return [];
      if (entry.isDirectory()) return visit(relative);
      const isFile = entry.isSymbolicLink() ? follows(path.join(root, relative)) : entry.isFile();
      const unread = isFile && whyNotRead(relative);
      if (unread) warn(`${shown(path.join(root, relative))} ${unread}`);
      return isFile && (typeByExtension(relative) || mayBeJsonSchema(relative)) ? [relative] : [];
    });
  }

  function follows(link: string): boolean {
    if (isFileWithin(root, link)) return true;
    const isFolder = fs.existsSync(link) && fs.statSync(link).isDirectory();
    if (isFolder || typeByExtension(link)) {
      warn(`${shown(link)} is left out: only links to files inside ${shown(root)} are followed.`);
    }
    return false;
  }

  return visit('').sort();
}

/** A link in a pull request must not get a file of the CI machine uploaded or printed. */
export function isFileWithin(root: string, file: string): boolean {
  if (!fs.existsSync(file) || !fs.statSync(file).isFile()) return false;
  return isInside(fs.realpathSync(root), fs.realpathSync(file));
}
