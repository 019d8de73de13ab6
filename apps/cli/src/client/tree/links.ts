import type { SchemaType } from '#libs/client';
import { besideFile, importsOf, type ImportStatement } from '#libs/formats';
import { avroNamesOf } from './avro-names.js';
import { parseLeniently } from './read-file.js';
import { InvalidFiles, locate, type References, type Source } from './source.js';
import { asSeenFrom } from './subjects.js';

export interface Linked extends Source {
  references: References;
  /** Imports that the registry has to find by their path. */
  foreign: ImportStatement[];
}

/** Finds which file of a tree each import means. */
export class TreeLinker {
  private readonly byName = new Map<string, Source[]>();

  /** @param declared what the user said that imports from outside the tree are. */
  constructor(
    sources: readonly Source[],
    private readonly declared: References,
  ) {
    for (const source of sources) {
      for (const name of new Set(namesOf(source))) {
        const key = keyOf(source.schemaType, name);
        this.byName.set(key, [...(this.byName.get(key) ?? []), source]);
      }
    }
  }

  link(source: Source): Linked {
    const references = new Map<string, References[number]>();
    const foreign: ImportStatement[] = [];
    for (const statement of importsOf(source.schemaType, source.text)) {
      const { name } = statement;
      const reference =
        this.declared.find((given) => given.name === name) ?? this.inTree(source, statement);
      if (reference === undefined) foreign.push(statement);
      else references.set(name, reference);
    }
    return { ...source, references: [...references.values()], foreign };
  }

  /** A file that imports itself is left to the server, which names the cycle. */
  private inTree(source: Source, statement: ImportStatement): References[number] | undefined {
    const { name } = statement;
    const [target, ...others] =
      spellingsOf(source, name)
        .map((spelling) => this.byName.get(keyOf(source.schemaType, spelling)))
        .find((found) => found !== undefined) ?? [];
    if (target === undefined || target === source) return undefined;
    if (others.length === 0) return { name, subject: asSeenFrom(source.subject, target.subject) };
    const files = [target, ...others].map(({ saved }) => saved.file).join(', ');
    const message = `Several files define "${name}": ${files}.`;
    const fix = `Keep one, or say which with --reference ${name}=${target.subject}.`;
    const { line, column } = statement;
    const fault = { rule: 'IMPORT_AMBIGUOUS', message, fix, line, column };
    throw new InvalidFiles(locate({ ...fault, severity: 'error', breaks: [] }, [source]));
  }
}

function keyOf(schemaType: SchemaType, name: string): string {
  return `${schemaType} ${name}`;
}

/** An Avro type that has a file of its own is preferred to a copy inside another record. */
function namesOf({ schemaType, path: own, text }: Source): string[] {
  if (schemaType === 'PROTOBUF') return [own];
  if (schemaType === 'JSON') return [own, addressOf(text)].filter((name) => name !== undefined);
  return avroNamesOf(text).definitions.map(({ fullName, isOutermost }) =>
    isOutermost ? fullName : `nested ${fullName}`,
  );
}

/** The names under which an import is looked for, the best first. */
function spellingsOf(source: Source, name: string): string[] {
  if (source.schemaType === 'PROTOBUF') return [name];
  if (source.schemaType === 'AVRO') return [name, `nested ${name}`];
  const base = addressOf(source.text);
  const address = URL.canParse(name, base) ? [new URL(name, base).href] : [];
  return [...address, besideFile(source.path, name), name];
}

function addressOf(text: string): string | undefined {
  const { $id, id } = parseLeniently(text);
  const address = $id ?? id;
  if (typeof address !== 'string' || !URL.canParse(address)) return undefined;
  return new URL(address).href.replace(/#.*/, '');
}
