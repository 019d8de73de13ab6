import { digestOf } from '../digest.js';
import type { Compilation, Draft, Import, Observation, Root, Schema } from '../types.js';
import { SchemaError } from './errors.js';

/** Each symbol repeats the name of its type, so all of them could far outgrow the text. */
const MAX_SYMBOLS = 20_000;

/** A draft whose imports are all compiled. */
export type Source = Pick<Schema, 'schemaType' | 'path' | 'text' | 'imports'>;

export interface Analysis {
  canonical: string;
  fingerprint: string;
  /** Faults that refuse the text, but leave its meaning clear. */
  errors?: Observation[];
  lint: Observation[];
  symbols: string[];
  roots: Root[];
}

/** Compiles a batch in order. `analyse` refuses a text by throwing a SchemaError. */
export function compileDrafts(
  drafts: readonly Draft[],
  analyse: (source: Source) => Analysis,
): Compilation[] {
  const compiled = new Map<Draft, Schema>();
  const refused = new Set<Draft>();
  return drafts.map((draft) => {
    const imports = draft.imports.flatMap(({ name, target }) => {
      const schema = isCompiled(target) ? target : compiled.get(target);
      return schema ? [{ name, target: schema }] : [];
    });
    if (imports.length < draft.imports.length) return { ok: false, errors: [] };
    const { schemaType, path, text } = draft;
    const compilation = compileSource({ schemaType, path, text, imports }, analyse);
    const schema = compilation.ok ? compilation.schema : compilation.comparable;
    if (schema) compiled.set(draft, schema);
    const importsRefused = draft.imports.some(({ target }) => refused.has(target));
    if (importsRefused || !compilation.ok) refused.add(draft);
    return importsRefused ? { ok: false, errors: [], comparable: schema } : compilation;
  });
}

function isCompiled(target: Draft | Schema): target is Schema {
  return 'digest' in target;
}

function compileSource(source: Source, analyse: (source: Source) => Analysis): Compilation {
  try {
    const { canonical, fingerprint, symbols, errors = [], ...facts } = analyse(source);
    const digest = digestOf(source, source.imports);
    const schema = { ...source, digest, artifact: new Uint8Array(), canonical, fingerprint };
    if (errors.length > 0) return { ok: false, errors, comparable: schema };
    return { ok: true, schema, symbols: symbols.slice(0, MAX_SYMBOLS), ...facts };
  } catch (error) {
    if (error instanceof SchemaError) return { ok: false, errors: error.observations };
    throw error;
  }
}

/** Direct and indirect imports, each after its own. The first use of a name wins. */
export function allImportsOf(source: Source): Import<Schema>[] {
  const names = new Set<string>();
  const ordered: Import<Schema>[] = [];
  const visit = ({ imports }: Source): void => {
    for (const imported of imports) {
      if (names.has(imported.name)) continue;
      names.add(imported.name);
      visit(imported.target);
      ordered.push(imported);
    }
  };
  visit(source);
  return ordered;
}

/** For `importsOf`, which leaves it to compiling to say what is wrong with a text. */
export function noneIfInvalid<Item>(list: () => Item[]): Item[] {
  try {
    return list();
  } catch (error) {
    if (error instanceof SchemaError) return [];
    throw error;
  }
}
