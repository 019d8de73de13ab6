import type { Schema } from '../../types.js';
import { isWellKnown } from '../built-ins.js';
import { DerivedCache } from '../derived-cache.js';
import { builtInDescriptor, descriptorOf, type FileDescriptorProto } from '../descriptor.js';
import { declareAll } from './declare.js';
import { fileFeatures } from './features.js';
import { link } from './link.js';
import { STEP } from './places.js';
import type { FileModel } from './types.js';

export * from './declarations.js';
export type { Features } from './features.js';
export { fieldsOf, methodsOf, typeIn, withPublicImports } from './link.js';
export * from './members.js';
export * from './places.js';
export * from './ranges.js';
export type * from './types.js';
export * from './wording.js';

/** A model takes some thirty times the bytes of its encoded descriptor. */
const cache = new DerivedCache<FileModel>(2 * 1024 * 1024);
const builtIns = new Map<string, FileModel>();

/** A file with its types resolved through its imports. The result is shared: never change it. */
export function modelOf(schema: Schema): FileModel {
  return modelWith(schema, new Map());
}

/** `built` keeps a file that many import from being built twice, whatever the cache drops. */
function modelWith(schema: Schema, built: Map<string, FileModel>): FileModel {
  const { digest, imports } = schema;
  const known = built.get(digest) ?? cache.get(schema);
  if (known) return known;
  const targets = new Map(imports.map(({ name, target }) => [name, target]));
  const model = build(descriptorOf(schema), digest, (name) => {
    const target = targets.get(name);
    return target && !isWellKnown(name) ? modelWith(target, built) : builtInModel(name);
  });
  built.set(digest, model);
  cache.set(schema, model);
  return model;
}

function builtInModel(path: string): FileModel {
  const descriptor = builtInDescriptor(path);
  if (!descriptor) throw new Error(`A compiled schema lacks its import "${path}".`);
  const model = builtIns.get(path) ?? build(descriptor, path, builtInModel);
  builtIns.set(path, model);
  return model;
}

function build(
  descriptor: FileDescriptorProto,
  digest: string,
  imported: (name: string) => FileModel,
): FileModel {
  const file: FileModel = {
    digest,
    path: descriptor.name ?? '',
    package: descriptor.package ?? '',
    syntax: descriptor.syntax ?? 'proto2',
    descriptor,
    features: fileFeatures(descriptor),
    imports: [],
    messages: new Map(),
    enums: new Map(),
    extensions: new Map(),
    services: new Map(),
  };
  const publicIndexes = new Set(descriptor.publicDependency);
  file.imports = descriptor.dependency.map((name, index) => ({
    file,
    at: `${STEP.file.import}.${index}`,
    name,
    isPublic: publicIndexes.has(index),
    target: imported(name),
  }));
  declareAll(file);
  link(file);
  return file;
}
