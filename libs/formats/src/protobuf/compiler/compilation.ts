import { digestOf } from '../../digest.js';
import { Lines } from '../../text/lines.js';
import { refusal } from '../../text/refusal.js';
import type { Compilation, Observation, Root, Schema } from '../../types.js';
import { isBuiltIn } from '../built-ins.js';
import { descriptorOf, type FileDescriptorProto } from '../descriptor.js';
import { lint } from '../lint/index.js';
import { fingerprintOf } from '../meaning/fingerprint.js';
import { declarationsOf, Symbols } from '../meaning/symbols.js';
import { printAsConfluent, withPseudoOptionsLast } from '../syntax/confluent-layout.js';
import { parentOf, qualify } from '../syntax/names.js';
import { parse } from '../syntax/parse.js';
import { only, type Statement } from '../syntax/tree.js';
import { dependenciesOf } from '../wire.js';
import { inCharacters } from './columns.js';
import { fixFor } from './fixes.js';
import { renamed } from './import-graph.js';
import { type Source, unfaithfulDescriptor } from './source.js';

/** All that is derived from a source which protoc has compiled to `encoded`. */
export function compilationOf(
  { path, imports }: Pick<Schema, 'path' | 'imports'>,
  source: Source,
  encoded: Uint8Array,
): Compilation {
  const undeclared = undeclaredImports(encoded, imports);
  if (undeclared.length > 0) return { ok: false, errors: undeclared.map((e) => ({ ...e, path })) };
  const tree = parse(source.written);
  const draft = { schemaType: 'PROTOBUF', path, text: source.text, imports } as const;
  const schema: Schema = {
    ...draft,
    digest: digestOf(draft, imports),
    // A copy, since a view would take its whole buffer into caches.
    artifact: new Uint8Array(renamed(encoded, path)),
    canonical: printAsConfluent(withPseudoOptionsLast(tree)),
    fingerprint: '',
  };
  const file = descriptorOf(schema);
  schema.fingerprint = fingerprintOf(new Symbols(file, imports));
  if (source.fingerprint && source.fingerprint !== schema.fingerprint) {
    return { ok: false, errors: [{ ...unfaithfulDescriptor(), path }] };
  }
  return {
    ok: true,
    schema,
    lint: inCharacters(lint(schema), schema),
    symbols: searchTermsOf(file),
    roots: rootsOf(file, source.text === source.written ? tree : parse(source.text), source.text),
  };
}

/** protoc also finds a name that only one of the imports declares. A schema must list its own. */
function undeclaredImports(encoded: Uint8Array, imports: Schema['imports']): Observation[] {
  const declared = new Set(imports.map(({ name }) => name));
  return dependenciesOf(encoded)
    .filter((name) => !declared.has(name) && !isBuiltIn(name))
    .map((name) => `Import "${name}" was not found.`)
    .map((message) => refusal('INVALID_SCHEMA', { message, fix: fixFor(message) }));
}

/** Full names, such as `users.GetUser` and `users.GetUser.id`, but not those of map entries. */
function searchTermsOf(file: FileDescriptorProto): string[] {
  const declared = [...declarationsOf(file)];
  const entries = new Set(
    declared.filter((d) => d.message?.options?.mapEntry).map((d) => d.fullName),
  );
  return declared
    .filter(
      ({ isPackage, fullName }) =>
        !isPackage && !entries.has(fullName) && !entries.has(parentOf(fullName)),
    )
    .map(({ fullName }) => fullName.slice(1));
}

function rootsOf(file: FileDescriptorProto, tree: Statement[], text: string): Root[] {
  const lines = new Lines(text);
  const starts = new Map(only(tree, 'message').map(({ name, span }) => [name, span?.start]));
  return file.messageType.map(({ name, field }) => ({
    name: qualify(qualify('', file.package), name).slice(1),
    fields: field.map((each) => each.name),
    ...lines.positionAt(starts.get(name) ?? 0),
  }));
}
