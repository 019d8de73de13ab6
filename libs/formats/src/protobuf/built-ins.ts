import { readFileSync } from 'node:fs';
import path from 'node:path';
import { DIST_FOLDER } from '../dist-folder.js';
import { splitDescriptorSet } from './wire.js';

/** The sources of the files that every contract can import, as an include folder for protoc. */
export const BUILT_IN_PROTOS = path.join(DIST_FOLDER, 'protos');

let artifacts: Map<string, Uint8Array> | undefined;

export function builtInArtifact(name: string): Uint8Array | undefined {
  artifacts ??= splitDescriptorSet(readFileSync(path.join(BUILT_IN_PROTOS, 'all.binpb')));
  return artifacts.get(name);
}

export function isBuiltIn(name: string): boolean {
  return builtInArtifact(name) !== undefined;
}
