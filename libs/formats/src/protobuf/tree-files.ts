// The files that a folder of contracts needs besides those contracts, so that it compiles.
import { builtInText, isBuiltIn, isWellKnown } from './built-ins.js';
import { importStatementsOf } from './imports.js';

/** The built-in files that a text needs, but for those that protoc and buf bring themselves. */
export function builtInsOf(
  text: string,
  isPresent: (name: string) => boolean = () => false,
): Map<string, string> {
  const found = new Map<string, string>();
  const texts = [text];
  for (const importer of texts) {
    for (const { name } of importStatementsOf(importer)) {
      if (found.has(name) || isPresent(name) || !isBuiltIn(name) || isWellKnown(name)) continue;
      found.set(name, builtInText(name));
      texts.push(builtInText(name));
    }
  }
  return found;
}

/** Gives a file a second name. A copy would define everything twice. */
export function forwarderTo(file: string): string {
  return `syntax = "proto3";\n\nimport public "${file}";\n`;
}
