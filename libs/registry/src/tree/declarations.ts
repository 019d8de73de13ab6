import type { DeclaredName, Schema, SchemaEngine } from '#libs/formats';
import {
  UnusableSchema,
  type CompiledSchemaCache,
  type StoredKey,
} from '../compile/compiled-schema-cache.js';
import type { Reader } from '../model/ports.js';
import { contextOf } from '../model/subject.js';
import type { VersionKey } from '../model/types.js';
import type { ClaimQuery, TreeFile } from './ports.js';

/** A compiled file with the top-level names that it takes. */
export interface Declarer extends VersionKey {
  schema: Schema;
  names: Map<string, DeclaredName['kind']>;
}

export interface PublishedDeclarer extends Declarer {
  file: TreeFile;
  /** Those of the names asked for that any of its versions has declared. */
  everDeclared: string[];
}

/** Decides whether a message may name a file that is outside the proposal. */
export type MayName = (file: Pick<TreeFile, 'subject' | 'path'>) => boolean;

/** Such as `"shop/cart.proto"`, with the subject where that is another name. */
export function fileLabel(file: Pick<TreeFile, 'subject' | 'path'>, mayName: MayName): string {
  if (!mayName(file)) return 'another contract';
  const { subject, path } = file;
  return subject === path || subject.endsWith(`:${path}`) ? `"${path}"` : `"${path}" (${subject})`;
}

/** The names that `file` declares and `others` do not. An enum's values go with their enum. */
export function typesOnlyIn(file: Declarer, ...others: (Declarer | undefined)[]): string[] {
  return [...file.names]
    .filter(([name, kind]) => kind !== 'value' && !others.some((one) => one?.names.has(name)))
    .map(([name]) => name);
}

export function inOneContext(a: { subject: string }, b: { subject: string }): boolean {
  return contextOf(a.subject) === contextOf(b.subject);
}

export function namesToFind(files: readonly Declarer[]): ClaimQuery['names'] {
  return files.flatMap(({ subject, names }) =>
    Array.from(names.keys(), (name) => ({ context: contextOf(subject), name })),
  );
}

/** Tells what files declare, and which files declare a name. */
export class Declarations {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  async of({ subject, version }: VersionKey, schema: Schema): Promise<Declarer> {
    const declared = await this.engine.declaredNames(schema);
    const names = new Map(declared.map(({ name, kind }) => [name, kind]));
    return { subject, version, schema, names };
  }

  /** By subject. A version from another registry that does not compile is left out. */
  async ofStored(reader: Reader, keys: readonly StoredKey[]): Promise<Map<string, Declarer>> {
    const schemaOf = await this.schemas.load(reader, keys);
    const found = new Map<string, Declarer>();
    for (const key of keys) {
      try {
        found.set(key.subject, await this.of(key, schemaOf(key)));
      } catch (cause) {
        if (!(cause instanceof UnusableSchema)) throw cause;
      }
    }
    return found;
  }

  async find(
    reader: Reader,
    query: ClaimQuery,
  ): Promise<{ declarers: PublishedDeclarer[]; holders: TreeFile[] }> {
    const { names, declaredBy = [], paths = [] } = query;
    if (names.length + declaredBy.length + paths.length === 0) {
      return { declarers: [], holders: [] };
    }
    const { declarers, holders } = await reader.claims(query);
    const compiled = await this.ofStored(reader, declarers);
    return {
      holders,
      declarers: declarers.flatMap(({ names: everDeclared, ...file }) => {
        const declarer = compiled.get(file.subject);
        return declarer ? { ...declarer, file, everDeclared } : [];
      }),
    };
  }
}
