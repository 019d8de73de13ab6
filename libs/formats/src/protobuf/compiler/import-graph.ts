import type { Draft, Schema } from '../../types.js';
import { builtInArtifact, isWellKnown } from '../built-ins.js';
import { importStatementsOf } from '../imports.js';
import { Cursor } from '../syntax/tokens.js';
import { delimitedField, dependenciesOf, FILE_FIELD, withoutFields } from '../wire.js';

/** `optimize_for = LITE_RUNTIME`, and `public_dependency: 0`. */
const LITE_OPTIONS = Uint8Array.of(9 << 3, 3);
const FIRST_IS_PUBLIC = Uint8Array.of(FILE_FIELD.publicDependency << 3, 0);

export function isCompiled(file: Schema | Draft): file is Schema {
  return 'artifact' in file;
}

/**
 * What each import name means, among `roots` and all that they import. protoc knows one file by a
 * name, so the use nearest to the roots wins, and a contract wins over a built-in file.
 */
export function bindNames<File extends Draft>(roots: readonly File[]): Map<string, File> {
  const bound = new Map<string, File>();
  const files = new Set(roots);
  for (const file of files) {
    for (const { name, target } of file.imports) {
      if (bound.has(name) || isWellKnown(name)) continue;
      bound.set(name, target as File);
      files.add(target as File);
    }
  }
  return bound;
}

export function importNamesOf(file: Schema | Draft): string[] {
  if (isCompiled(file)) return dependenciesOf(file.artifact);
  return importStatementsOf(file.text).map(({ name }) => name);
}

/** The built-in files among `names` that no contract replaces, and those that they import. */
export function builtInsAmong(names: string[], bound: Map<string, unknown>): Uint8Array[] {
  const artifacts: Uint8Array[] = [];
  const pending = new Set(names);
  for (const name of pending) {
    const artifact = bound.has(name) || isWellKnown(name) ? undefined : builtInArtifact(name);
    if (!artifact) continue;
    artifacts.push(artifact);
    for (const dependency of dependenciesOf(artifact)) pending.add(dependency);
  }
  return artifacts;
}

export function renamed(artifact: Uint8Array, name: string): Buffer {
  return Buffer.concat([
    delimitedField(FILE_FIELD.name, name),
    withoutFields(artifact, FILE_FIELD.name),
  ]);
}

/** A file that only imports `target` publicly. Only a lite file may import a lite one. */
export function aliasFile(name: string, targetName: string, target: Draft): Buffer {
  return Buffer.concat([
    delimitedField(FILE_FIELD.name, name),
    delimitedField(FILE_FIELD.dependency, targetName),
    ...(isLite(target) ? [delimitedField(FILE_FIELD.options, LITE_OPTIONS)] : []),
    FIRST_IS_PUBLIC,
  ]);
}

function isLite({ text }: Draft): boolean {
  const cursor = new Cursor(text.includes('LITE_RUNTIME') ? text : '');
  while (cursor.next) {
    const setsIt =
      cursor.take() === 'option' && cursor.accept('optimize_for') && cursor.accept('=');
    if (setsIt) return cursor.next === 'LITE_RUNTIME';
  }
  return false;
}
