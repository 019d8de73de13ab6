import { fieldsOf, methodsOf, typeIn, withPublicImports, type FileModel } from '../model/index.js';
import type { LintRule } from './rule.js';

/** How options name an extension or an `Any`'s type: `(a.b)`, `[a.b]` or `[host/a.B]`. */
const NAME_IN_OPTION = /[([]\s*([\w./]+)\s*[)\]]/g;

/** The digests of the files whose types the fields and methods use. */
function filesInUse(file: FileModel): Set<string> {
  const types = [
    ...fieldsOf(file).flatMap(({ type }) => type ?? []),
    ...methodsOf(file).flatMap(({ request, response }) => [request, response]),
  ];
  return new Set(types.map((type) => type.file.digest));
}

/** Options stay encoded in a descriptor, so their names are read from the text. */
function optionUseIn(text: string): (imported: FileModel) => boolean {
  const written = [...text.matchAll(NAME_IN_OPTION)].map(([, name = '']) => name);
  const shortNames = new Set(written.map((name) => name.slice(name.lastIndexOf('.') + 1)));
  const typeUrls = new Set(written.filter((name) => name.includes('/')));
  return (imported) =>
    [...imported.extensions.values()].some(({ name }) => shortNames.has(name)) ||
    [...typeUrls].some((url) => typeIn(imported, url.slice(url.lastIndexOf('/') + 1)));
}

export const unusedImports: LintRule = {
  id: 'IMPORT_USED',
  purpose: 'Every import is used, since an imported contract cannot be deleted.',
  check: (file, text) => {
    if (file.imports.length === 0) return [];
    const used = filesInUse(file);
    const extended = [...new Set([...file.extensions.values()].map(({ owner }) => owner))];
    const usedInOption = optionUseIn(text);
    const isUsed = (imported: FileModel): boolean =>
      used.has(imported.digest) ||
      extended.some((name) => typeIn(imported, name)) ||
      usedInOption(imported);
    return file.imports
      .filter(({ isPublic, target }) => !isPublic && ![...withPublicImports([target])].some(isUsed))
      .map((at) => ({
        at,
        message: `Nothing from "${at.name}" is used.`,
        fix: `Remove \`import "${at.name}";\`.`,
      }));
  },
};
