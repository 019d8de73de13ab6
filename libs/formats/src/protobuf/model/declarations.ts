import type { Enum, Field, FileModel, Message, Service } from './types.js';

/** What stands at the top level of a file, and so can move to another. A field is an extension. */
export type Declaration = Message | Enum | Service | Field;
export type DeclarationKind = 'message' | 'enum' | 'service' | 'extension';

const byFile = new WeakMap<FileModel, Map<string, Declaration>>();

/** By full name. */
export function declarationsIn(file: FileModel): Map<string, Declaration> {
  let declarations = byFile.get(file);
  if (!declarations) {
    const { messages, enums, extensions, services } = file;
    const nestable = [...messages.values(), ...enums.values(), ...extensions.values()];
    const all = [...nestable.filter(({ parent }) => !parent), ...services.values()];
    declarations = new Map(all.map((each) => [each.fullName, each]));
    byFile.set(file, declarations);
  }
  return declarations;
}

export function isService(declaration: Declaration): declaration is Service {
  return 'methods' in declaration;
}

export function isExtension(declaration: Declaration): declaration is Field {
  return 'isExtension' in declaration;
}

export function kindOf(declaration: Declaration): DeclarationKind {
  if (isService(declaration)) return 'service';
  return isExtension(declaration) ? 'extension' : declaration.kind;
}

/** Such as `message shop.Order`. */
export function labelOf(declaration: Declaration): string {
  return `${kindOf(declaration)} ${declaration.fullName}`;
}

/** Every file that `file` imports, directly or not, nearest first. */
export function importedBy(file: FileModel): FileModel[] {
  const files = new Set([file]);
  for (const { imports } of files) for (const { target } of imports) files.add(target);
  return [...files].slice(1);
}

/** The declaration of the same kind and full name in the first of `files` that has one. */
export function counterpartIn<Kind extends Declaration>(
  files: readonly FileModel[],
  declaration: Kind,
): Kind | undefined {
  for (const file of files) {
    const found = declarationsIn(file).get(declaration.fullName);
    if (found && kindOf(found) === kindOf(declaration)) return found as Kind;
  }
  return undefined;
}
