import path from 'node:path';
import type { SchemaType } from '#libs/client';
import { besideFile, importsOf, isCopyOfBuiltIn } from '#libs/formats';
import { bufModulesIn, importPathOf } from './buf.js';
import { readSaved, typeByExtension } from './read-file.js';
import { asSubmitted, mayBeJsonSchema, typeOfFile } from './schema-files.js';
import { mapReportingAll, type Source } from './source.js';
import { placeholdersOf, type Placeholders } from './subjects.js';

/** A source whose subject is still to be chosen. */
export interface Unnamed extends Omit<Source, 'subject'> {
  placeholders: Placeholders;
}

/** The schemas of a tree whose files are submitted as they are. */
export function readPlainTree(root: string, files: string[], only?: SchemaType): Unnamed[] {
  const hasProtos = files.some((file) => typeByExtension(file) === 'PROTOBUF');
  const modules = hasProtos ? bufModulesIn(root) : [];

  function read(relative: string, schemaType: SchemaType | undefined): Unnamed[] {
    if (schemaType === undefined || (only !== undefined && schemaType !== only)) return [];
    const file = path.join(root, relative);
    const importPath = schemaType === 'PROTOBUF' ? importPathOf(modules, file) : relative;
    if (importPath === undefined) return [];
    const saved = readSaved(file, schemaType);
    if (isCopyOfBuiltIn(importPath, saved.text)) return [];
    const placeholders = placeholdersOf(importPath);
    return [{ ...asSubmitted(saved), schemaType, path: importPath, placeholders }];
  }

  const found = mapReportingAll(files, (file) =>
    read(file, typeOfFile(path.join(root, file))),
  ).flat();
  // A JSON file that does not look like a schema is one all the same once a schema refers to it.
  const others = new Set(files.filter(mayBeJsonSchema));
  for (const source of found) others.delete(source.path);
  for (const { schemaType, path: from, text } of found) {
    for (const { name } of schemaType === 'JSON' ? importsOf('JSON', text) : []) {
      const file = besideFile(from, name);
      if (others.delete(file)) found.push(...read(file, 'JSON'));
    }
  }
  return found;
}
