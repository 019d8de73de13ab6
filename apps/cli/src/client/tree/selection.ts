import path from 'node:path';
import { importsOf } from '#libs/formats';
import { Failure, UsageError } from '../shell/failures.js';
import type { Output } from '../shell/output.js';
import { bufDepsIn, bufModulesIn, importPathOf } from './buf.js';
import { readConfig, type TreeConfig, type TreeOptions } from './config.js';
import type { Linked } from './links.js';
import { loadTree } from './load.js';
import { isInside, readSaved, shown, statOf, typeByExtension } from './read-file.js';
import { inContext } from './subjects.js';
import { isFileWithin } from './walk.js';

export interface Selected extends Linked {
  /** It is sent only for the sake of its importers, and a published file of its path wins. */
  isDependency?: boolean;
}

/** The part of a folder that is pushed. */
export interface Selection {
  files: Selected[];
  module?: string;
  prune: boolean;
  /** What buf.yaml takes from Buf's registry. */
  bufDeps: string[];
  /** Whether a file of that import path would be among `files`, if the folder had it. */
  covers: (importPath: string) => boolean;
}

export function selectFiles(out: Output, dir: string, options: TreeOptions): Selection {
  const tree = loadTree(out, dir, options);
  const root = path.resolve(dir);
  const config = readConfig(root, options);
  const notFolder = config.includes.find((folder) => !statOf(folder).isDirectory());
  if (notFolder) throw new UsageError(`${shown(notFolder)} is a file. Include a folder.`);
  const hasProtos = tree.some(({ schemaType }) => schemaType === 'PROTOBUF');
  const modules = hasProtos ? bufModulesIn(root) : [];
  const fromRoot = (file: string): string => path.relative(root, file).replaceAll(path.sep, '/');

  const own = tree.filter((file) =>
    [file.path, fromRoot(path.resolve(file.saved.file))].some(config.isSelected),
  );
  if (own.length === 0) {
    const example = `Import paths here are like "${tree[0]?.path}".`;
    throw new Failure('no-schemas', `No schema in ${shown(dir)} matches --only. ${example}`);
  }
  const leftOutByBuf = modules.flatMap(({ root: top, excludes }) => [top, ...excludes]);
  const find = (name: string): string | undefined =>
    fileUnder(config.includes, name) ??
    fileUnder(leftOutByBuf, name, (file) => importPathOf(modules, file) === undefined);

  function covers(importPath: string): boolean {
    const type = typeByExtension(importPath);
    const names = [importPath, ...modules.map((one) => fromRoot(path.join(one.root, importPath)))];
    // Pushing a subfolder of a buf module says nothing of the rest of the module.
    const isInFolder =
      type !== 'PROTOBUF' ||
      modules.length === 0 ||
      modules.some((one) => isInside(root, path.join(one.root, importPath)));
    const isOfType = (options.type ?? type) === type;
    return (
      isInFolder && isOfType && names.some(config.isSelected) && !names.some(config.isExcluded)
    );
  }

  return {
    files: withDependencies(own, tree, find, config),
    module: config.module,
    prune: config.prune,
    bufDeps: hasProtos ? bufDepsIn(root, modules) : [],
    covers,
  };
}

/** Only .proto files, so that a pull request cannot get any other file of a CI machine uploaded. */
function fileUnder(
  folders: readonly string[],
  importPath: string,
  isWanted: (file: string) => boolean = () => true,
): string | undefined {
  if (typeByExtension(importPath) !== 'PROTOBUF' || importPath.includes('\0')) return undefined;
  return folders
    .filter((folder) => isFileWithin(folder, path.join(folder, importPath)))
    .map((folder) => path.join(folder, importPath))
    .find(isWanted);
}

/** Adds all that `own` imports, from the rest of the tree or from wherever `find` finds it. */
function withDependencies(
  own: readonly Linked[],
  tree: readonly Linked[],
  find: (importPath: string) => string | undefined,
  config: TreeConfig,
): Selected[] {
  const bySubject = new Map(tree.map((file) => [file.subject, file]));
  const byPath = new Map(tree.map((file) => [file.path, file]));
  const needed = new Set(own);
  for (const { references, foreign, schemaType } of needed) {
    for (const { subject, version } of references) {
      const target = bySubject.get(inContext(subject, config.context));
      if (target && version === undefined) needed.add(target);
    }
    for (const { name, isOptional } of schemaType === 'PROTOBUF' ? foreign : []) {
      const file = byPath.has(name) || isOptional ? undefined : find(name);
      if (file !== undefined) byPath.set(name, readDependency(file, name, config));
      const target = byPath.get(name);
      if (target) needed.add(target);
    }
  }
  return [...needed].map((file, n) => (n < own.length ? file : { ...file, isDependency: true }));
}

function readDependency(file: string, importPath: string, config: TreeConfig): Linked {
  const saved = readSaved(file, 'PROTOBUF');
  return {
    saved,
    edits: [],
    text: saved.text,
    schemaType: 'PROTOBUF',
    path: importPath,
    subject: inContext(config.subjects.get(importPath) ?? importPath, config.context),
    references: [],
    foreign: importsOf('PROTOBUF', saved.text),
  };
}
