import { LRUCache } from 'lru-cache';
import type { Draft, Schema, SchemaEngine } from '#libs/formats';
import { Refusal } from '../model/errors.js';
import type { VersionKey } from '../model/types.js';
import type { Reader, Source } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';

export interface StoredKey extends VersionKey {
  digest: string;
}

const CACHE_BYTES = 24 * 1024 * 1024;

/** Gives stored versions as compiled schemas. Entries are keyed by content, so none goes stale. */
export class CompiledSchemaCache {
  private readonly cache = new LRUCache<string, Schema>({
    max: 1000,
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ text, canonical, artifact }) =>
      text.length + canonical.length + artifact.length + 512,
  });

  constructor(private readonly engine: SchemaEngine) {}

  keep(schema: Schema): void {
    this.cache.set(schema.digest, schema);
  }

  async one(reader: Reader, key: StoredKey): Promise<Schema> {
    return (await this.load(reader, [key]))(key);
  }

  async load(reader: Reader, keys: readonly StoredKey[]): Promise<(key: VersionKey) => Schema> {
    const loaded = new Map<string, Schema>();
    const missing = keys.filter((key) => {
      const schema = this.cache.get(key.digest);
      if (schema !== undefined) loaded.set(nameOf(key), schema);
      return schema === undefined;
    });
    if (missing.length > 0) await this.assemble(await reader.sources(missing), loaded);
    return (key) => {
      const schema = loaded.get(nameOf(key));
      if (schema === undefined) throw unusable(key);
      return schema;
    };
  }

  private async assemble(sources: Source[], loaded: Map<string, Schema>): Promise<void> {
    const sourceOf = indexByVersion(sources);
    const nodes = new Map<Source, Schema | Draft>();
    const uncompiled: [Source, Draft][] = [];

    const nodeOf = (key: VersionKey): Schema | Draft => {
      const source = sourceOf(key);
      if (source === undefined) throw unusable(key);
      const node = nodes.get(source) ?? this.cache.get(source.digest) ?? build(source);
      nodes.set(source, node);
      return node;
    };
    const build = (source: Source): Schema | Draft => {
      const { schemaType, path, text, digest, canonical, fingerprint, artifact } = source;
      const imports = source.references.map((to) => ({ name: to.name, target: nodeOf(to) }));
      const draft = { schemaType, path, text, imports };
      if (artifact !== null && imports.every(({ target }) => isCompiled(target))) {
        return { ...draft, digest, canonical, fingerprint, artifact };
      }
      uncompiled.push([source, draft]);
      return draft;
    };
    sources.forEach(nodeOf);

    if (uncompiled.length > 0) {
      const results = await this.engine.compile(uncompiled.map(([, draft]) => draft));
      uncompiled.forEach(([source], index) => {
        const result = results[index];
        const schema = result?.ok ? result.schema : result?.comparable;
        if (schema !== undefined) nodes.set(source, schema);
      });
    }
    for (const [source, node] of nodes) {
      if (!isCompiled(node)) continue;
      this.cache.set(source.digest, node);
      loaded.set(nameOf(source), node);
    }
  }
}

export function isCompiled(node: Schema | Draft): node is Schema {
  return 'artifact' in node;
}

/** Only an import from another registry can store a schema that does not compile. */
export class UnusableSchema extends Refusal {}

function unusable(key: VersionKey): Refusal {
  return new UnusableSchema(
    'conflict',
    `${nameOf(key)} is stored but does not compile, so nothing can be checked against it or ` +
      'import it. Delete that version first.',
  );
}
