import type { Compilation, Draft, Observation, Schema } from '../../types.js';
import { compile } from '../compiler/compile.js';

interface Options {
  path?: string;
  imports?: Record<string, string | Schema | Draft>;
  fromClient?: boolean;
}

export function draft(text: string, options: Options = {}): Draft {
  const { path = 'test.proto', imports = {}, fromClient } = options;
  return {
    schemaType: 'PROTOBUF',
    path,
    text,
    fromClient,
    imports: Object.entries(imports).map(([name, target]) => ({
      name,
      target: typeof target === 'string' ? draft(target, { path: name }) : target,
    })),
  };
}

export function schemaOf(compilation: Compilation): Schema {
  if (!compilation.ok) throw new Error(`Does not compile: ${JSON.stringify(compilation.errors)}`);
  return compilation.schema;
}

/** Compiles the text after the drafts that it imports. */
export async function compilation(text: string, options?: Options): Promise<Compilation> {
  const withImports = (file: Draft): Draft[] =>
    'artifact' in file ? [] : [...file.imports.flatMap(({ target }) => withImports(target)), file];
  const results = await compile([...new Set(withImports(draft(text, options)))]);
  return results.find(({ ok }) => !ok) ?? results[results.length - 1];
}

export async function compiled(text: string, options?: Options): Promise<Schema> {
  return schemaOf(await compilation(text, options));
}

export async function errorsIn(text: string, options?: Options): Promise<Observation[]> {
  const result = await compilation(text, options);
  return result.ok ? [] : result.errors;
}

export async function compiledAll(texts: string[], options?: Options): Promise<Schema[]> {
  return (await compile(texts.map((text) => draft(text, options)))).map(schemaOf);
}
