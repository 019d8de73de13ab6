// What Confluent's Java serializers cannot work with. They read a served text with Square's Wire.
import { fieldsOf, fileAnchor, STEP, withPublicImports, type FileModel } from '../model/index.js';
import { isString, tokensOf } from '../syntax/tokens.js';
import type { LintRule, Remark } from './rule.js';

const JAVA = "Confluent's Java serializers";
/** Java never prints the options of a oneof. */
const PRINTED_OPTIONS = /^google\.protobuf\.(?!Oneof)\w+Options$/;
const TYPE_URL = /\[\s*[\w.]+\/[\w./]+\s*\]/;

const editionFiles = new WeakMap<FileModel, FileModel | undefined>();

/** A file in an edition, among this one and all that it imports. */
function editionFileOf(file: FileModel): FileModel | undefined {
  if (file.syntax === 'editions') return file;
  if (!editionFiles.has(file)) {
    editionFiles.set(file, file.imports.map(({ target }) => editionFileOf(target)).find(Boolean));
  }
  return editionFiles.get(file);
}

function editions(file: FileModel): Remark[] {
  const fix = (what: string): string =>
    `If JVM clients use this contract, write ${what} with \`syntax = "proto3";\` or "proto2".`;
  const effect = 'so they can neither write nor read records of this contract';
  if (file.syntax === 'editions') {
    const message = `${JAVA} do not know editions, ${effect}.`;
    return [{ at: fileAnchor(file, STEP.file.syntax), message, fix: fix('it') }];
  }
  return file.imports.flatMap((at) => {
    const path = editionFileOf(at.target)?.path;
    const message = `"${path}" is written in an edition. ${JAVA} do not know editions, ${effect}.`;
    return path === undefined ? [] : { at, message, fix: fix(`"${path}"`) };
  });
}

/** Options stay encoded in a descriptor, so they are looked for in the text, less its prose. */
function codeOf(text: string): string {
  return Array.from(tokensOf(text), (token) => (isString(token.text) ? '""' : token.text)).join('');
}

function bytesOptions(file: FileModel, text: string): Remark[] {
  const options = [file, ...withPublicImports(file.imports.map(({ target }) => target))]
    .flatMap(({ extensions }) => [...extensions.values()])
    .filter(({ kind, owner }) => kind === 'bytes' && PRINTED_OPTIONS.test(owner));
  if (options.length === 0) return [];
  const set = new Set(Array.from(codeOf(text).matchAll(/\b(\w+)\)=/g), ([, name]) => name));
  return options
    .filter(({ name }) => set.has(name))
    .map(({ fullName }) => ({
      at: fileAnchor(file),
      message: `${JAVA} cannot print the option (${fullName}), which is of type bytes, so they cannot write records of this contract.`,
      fix: 'If JVM clients use this contract, give the option the type string.',
    }));
}

function expandedAny(file: FileModel, text: string): Remark[] {
  const typeUrl = TYPE_URL.test(text) && TYPE_URL.exec(codeOf(text))?.[0];
  if (!typeUrl) return [];
  const message = `${JAVA} cannot parse ${typeUrl} in an option, so they cannot read records of this contract.`;
  const fix = 'If JVM clients use this contract, set `type_url` and `value` of the Any instead.';
  return [{ at: fileAnchor(file), message, fix }];
}

const javaSupported: LintRule = {
  id: 'JAVA_SUPPORTED',
  purpose: `${JAVA} can use the contract: it has no edition, not even in an import, and no option that they fail on.`,
  check: (file, text) => [
    ...editions(file),
    ...bytesOptions(file, text),
    ...expandedAny(file, text),
  ],
};

const javaNoGroups: LintRule = {
  id: 'JAVA_NO_GROUPS',
  purpose: `There is no \`group\`, which ${JAVA} read only into a generated class.`,
  check: (file) =>
    fieldsOf(file)
      .filter(({ descriptor }) => descriptor.type === 'TYPE_GROUP')
      .map((field) => ({
        at: field,
        message: `${JAVA} read the group ${field.name} only into a generated class, and with use.latest.version they take the contract for incompatible.`,
        fix: 'Let JVM producers look the schema up, or set latest.compatibility.strict=false. In a new contract, use a message field.',
      })),
};

export const JAVA_RULES: readonly LintRule[] = [javaSupported, javaNoGroups];
