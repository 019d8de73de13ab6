import { readFileSync } from 'node:fs';
import path from 'node:path';
import { DIST_FOLDER } from '../dist-folder.js';
import { splitDescriptorSet } from './wire.js';

/** The sources of the files that every contract can import, as an include folder for protoc. */
export const BUILT_IN_PROTOS = path.join(DIST_FOLDER, 'protos');

let artifacts: Map<string, Uint8Array> | undefined;

function load(): Map<string, Uint8Array> {
  return (artifacts ??= splitDescriptorSet(readFileSync(path.join(BUILT_IN_PROTOS, 'all.binpb'))));
}

export function builtInNames(): string[] {
  return [...load().keys()];
}

export function builtInArtifact(name: string): Uint8Array | undefined {
  return load().get(name);
}

export function isBuiltIn(name: string): boolean {
  return builtInArtifact(name) !== undefined;
}

/** Teams published this file themselves before it was built in, so it is looked for by path first. */
export function yieldsToPublishedCopy(name: string): boolean {
  return name === 'buf/validate/validate.proto';
}

/** protoc brings these itself, and takes no other file in their place. */
export function isWellKnown(name: string): boolean {
  return name.startsWith('google/protobuf/') && isBuiltIn(name);
}

/** The registry has these already, and `pull` writes them beside the contracts. */
export function isCopyOfBuiltIn(importPath: string, text: string): boolean {
  if (!isBuiltIn(importPath)) return false;
  return isWellKnown(importPath) || builtInText(importPath) === text.replaceAll('\r\n', '\n');
}

export function builtInText(name: string): string {
  return readFileSync(path.join(BUILT_IN_PROTOS, name), 'utf8');
}
