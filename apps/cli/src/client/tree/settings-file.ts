import fs from 'node:fs';
import path from 'node:path';
import type { Document } from 'yaml';
import { Failure } from '../shell/failures.js';
import { readSaved, shown } from './read-file.js';
import { InvalidFiles, placeIn, type SavedFile } from './source.js';
import { isFileWithin } from './walk.js';
import { yaml } from './yaml-library.js';

export type Key = (string | number)[];

/** A YAML or JSON file whose values are checked as they are read, with errors at their lines. */
export class SettingsFile {
  private readonly saved: SavedFile;
  private readonly document: Document;
  private readonly content: unknown;

  constructor(file: string) {
    this.saved = readSaved(file, 'JSON');
    this.document = yaml().parseDocument(this.saved.text, {
      prettyErrors: false,
      stringKeys: true,
    });
    const [error] = this.document.errors;
    if (error) throw this.faultAt(error.pos[0], `${error.message}.`);
    try {
      this.content = this.document.toJS({ mapAsMap: true });
    } catch (cause) {
      throw this.faultAt(0, `${(cause as Error).message}.`);
    }
  }

  text(key: Key): string | undefined {
    const value = this.valueAt(key);
    if (value === undefined || typeof value === 'string') return value;
    throw this.fault(key, `${nameOf(key)} must be a string.`, 'Put it in quotes.');
  }

  flag(key: Key): boolean | undefined {
    const value = this.valueAt(key);
    if (value === undefined || typeof value === 'boolean') return value;
    throw this.fault(key, `${nameOf(key)} must be true or false.`);
  }

  /** A list, for which one string alone may stand. */
  oneOrMoreTexts(key: Key): string[] {
    const value = this.valueAt(key);
    return typeof value === 'string' ? [value] : this.texts(key);
  }

  /** The keys of a list's items. */
  items(key: Key): Key[] {
    const value = this.valueAt(key) ?? [];
    if (Array.isArray(value)) return value.map((_, index) => [...key, index]);
    throw this.fault(key, `${nameOf(key)} must be a list.`, 'Write it as [a, b].');
  }

  texts(key: Key): string[] {
    return this.items(key).flatMap((item) => this.text(item) ?? []);
  }

  /** The names of a mapping's members. */
  names(key: Key): string[] {
    const value = this.valueAt(key) ?? new Map();
    if (value instanceof Map) return [...(value as Map<string, unknown>).keys()];
    throw this.fault(key, `${nameOf(key)} must be a mapping of names to values.`);
  }

  textsByName(key: Key): Map<string, string> {
    return new Map(this.names(key).map((name) => [name, this.text([...key, name]) ?? '']));
  }

  fault(key: Key, message: string, fix?: string): InvalidFiles {
    const node = this.document.getIn(key, true);
    return this.faultAt((yaml().isNode(node) && node.range?.[0]) || 0, message, fix);
  }

  private faultAt(offset: number, message: string, fix?: string): InvalidFiles {
    return new InvalidFiles({ rule: 'SETTINGS', message, fix, ...placeIn(this.saved, offset) });
  }

  private valueAt(key: Key): unknown {
    let value = this.content;
    for (const step of key) {
      if (Array.isArray(value) && typeof step === 'number') value = value[step];
      else value = value instanceof Map ? value.get(step) : undefined;
    }
    return value ?? undefined;
  }
}

/** Undefined where the folder has no such file. */
export function settingsIn(folder: string, name: string): SettingsFile | undefined {
  const file = path.join(folder, name);
  if (!fs.existsSync(file)) return undefined;
  if (isFileWithin(folder, file)) return new SettingsFile(file);
  const message = `${shown(file)} is no file of that folder. If it is a link, copy the file there.`;
  throw new Failure('invalid-files', message);
}

function nameOf(key: Key): string {
  return key.length === 0 ? 'The file' : `"${key.join('.')}"`;
}
