import type { Schema } from '../types.js';
import { builtInArtifact } from './built-ins.js';
import { aliasFile, bindNames, renamed } from './compiler/import-graph.js';
import { dependenciesOf, joinDescriptorSet } from './wire.js';

/** Each file stands under the name that it is imported by, after all that it imports. */
export function descriptorSetOf(schema: Schema): Uint8Array {
  const bound = bindNames([schema]);
  const files = new Map<string, Uint8Array>();
  const firstNames = new Map<string, string>();
  const visited = new Set<string>();

  const encode = (name: string): Uint8Array | undefined => {
    const target = bound.get(name);
    if (!target) return builtInArtifact(name);
    const firstName = firstNames.get(target.digest);
    if (firstName !== undefined) return aliasFile(name, firstName, target);
    firstNames.set(target.digest, name);
    return renamed(target.artifact, name);
  };
  const addImportsOf = (artifact: Uint8Array): void => {
    for (const name of dependenciesOf(artifact)) {
      const file = visited.has(name) ? undefined : encode(name);
      visited.add(name);
      if (!file) continue;
      addImportsOf(file);
      files.set(name, file);
    }
  };

  addImportsOf(schema.artifact);
  let ownName = schema.path;
  while (files.has(ownName)) ownName = `_${ownName}`;
  return joinDescriptorSet([...files.values(), renamed(schema.artifact, ownName)]);
}
