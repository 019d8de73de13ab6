import type { CompareOptions, Draft, Format, Schema, SchemaType } from '../../types.js';

/** Schemas are given as JSON values, or as `raw` text. */
export class Raw {
  constructor(readonly text: string) {}
}

export const raw = (text: string) => new Raw(text);

export type Imports = Record<string, Schema | Draft>;

export function harness(format: Format, schemaType: SchemaType) {
  const draft = (schema: unknown, imports: Imports = {}, path = 'main'): Draft => ({
    schemaType,
    path,
    text: schema instanceof Raw ? schema.text : JSON.stringify(schema),
    imports: Object.entries(imports).map(([name, target]) => ({ name, target })),
  });

  async function attempt(schema: unknown, imports?: Imports, path?: string) {
    const [compilation] = await format.compile([draft(schema, imports, path)]);
    return compilation;
  }

  async function analyse(schema: unknown, imports?: Imports, path?: string) {
    const compilation = await attempt(schema, imports, path);
    if (!compilation.ok) throw new Error(compilation.errors[0].message);
    return compilation;
  }

  async function compile(schema: unknown, imports?: Imports, path?: string) {
    return (await analyse(schema, imports, path)).schema;
  }

  async function errors(schema: unknown, imports?: Imports) {
    const compilation = await attempt(schema, imports);
    return compilation.ok ? [] : compilation.errors;
  }

  async function compare(before: unknown, after: unknown, options: Partial<CompareOptions> = {}) {
    const [earlier, later] = [await compile(before), await compile(after)];
    return format.compare(earlier, later, { direction: 'backward', ...options });
  }

  /** The rules by which Confluent would refuse the change. */
  async function rules(before: unknown, after: unknown, options?: Partial<CompareOptions>) {
    const { breaks } = await compare(before, after, options);
    return breaks.filter((found) => found.breaks.includes('confluent')).map(({ rule }) => rule);
  }

  return { draft, analyse, compile, errors, compare, rules };
}
