import fs from 'node:fs';
import path from 'node:path';
import { FileNames, isPortable, sha256 } from '#libs/formats';
import { Failure } from '../shell/failures.js';
import { shown } from './read-file.js';

export interface TreeUpdate {
  /** Texts by file name. */
  files: Map<string, string>;
  /** What the last run wrote: digests by file name. */
  previous: Map<string, string>;
  /** The file that lists the others, for the next run. It is written last. */
  record: { name: string; text: string };
  /** Overwrites files that no earlier run wrote. */
  force?: boolean;
}

export interface Written {
  written: string[];
  removed: string[];
}

/** Checks everything before it writes anything, and never goes through a link. */
export function writeTree(dir: string, { files, previous, record, force }: TreeUpdate): Written {
  requirePortable([...files.keys()], record.name);
  const removed = [...previous].flatMap(([name, digest]) => {
    const text = !files.has(name) && isPortable(name) ? contentOf(dir, name) : undefined;
    return text !== undefined && sha256(text) === digest ? [name] : [];
  });
  const changed = [...files].filter(([name, text]) => {
    const present = contentOf(dir, name);
    if (present === undefined || present === text || previous.has(name) || force) {
      return present !== text;
    }
    const file = shown(path.join(dir, name));
    const message = `${file} is there already, and differs. Move it away, or add --force.`;
    throw new Failure('file-in-the-way', message);
  });
  const isRecorded = contentOf(dir, record.name) === record.text;
  for (const name of removed) remove(dir, name);
  for (const [name, text] of changed) write(path.join(dir, name), text);
  if (!isRecorded) write(path.join(dir, record.name), record.text);
  return { written: changed.map(([name]) => name), removed };
}

function requirePortable(names: string[], reserved: string): void {
  const taken = new FileNames();
  taken.claim(reserved);
  for (const name of names) {
    if (!isPortable(name)) {
      const message = `"${name}" cannot be a file name inside the folder, so nothing was written.`;
      throw new Failure('unsafe-path', `${message} Import that contract by a plain path.`);
    }
    const other = taken.claim(name);
    if (other !== undefined) {
      const message = `"${name}" and "${other}" cannot both be there on a disk that ignores case.`;
      throw new Failure('path-collision', `${message} Rename one, or keep them in two folders.`);
    }
  }
}

/** Undefined where there is no such file. */
export function contentOf(dir: string, name: string): string | undefined {
  const parts = name.split('/');
  let place = dir;
  for (const [index, part] of parts.entries()) {
    place = path.join(place, part);
    const stat = fs.lstatSync(place, { throwIfNoEntry: false });
    if (stat === undefined) return undefined;
    const kind = index === parts.length - 1 ? 'file' : 'folder';
    if (kind === 'file' ? stat.isFile() : stat.isDirectory()) continue;
    const what = stat.isSymbolicLink() ? 'a link' : `not a ${kind}`;
    throw new Failure('file-in-the-way', `${shown(place)} is ${what}. Move it away.`);
  }
  return fs.readFileSync(place, 'utf8');
}

/** A new file, since the old one may have a second name outside the folder. */
function write(file: string, text: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.rmSync(file, { force: true });
  fs.writeFileSync(file, text, { flag: 'wx' });
}

/** With the folders that it leaves empty. */
function remove(dir: string, name: string): void {
  fs.rmSync(path.join(dir, name));
  for (let up = path.posix.dirname(name); up !== '.'; up = path.posix.dirname(up)) {
    if (fs.readdirSync(path.join(dir, up)).length > 0) return;
    fs.rmdirSync(path.join(dir, up));
  }
}
