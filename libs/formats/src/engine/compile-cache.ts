import { LRUCache } from 'lru-cache';
import { digestOf } from '../digest.js';
import type { Compilation, Draft, Schema } from '../types.js';

type Compile = (drafts: readonly Draft[]) => Promise<Compilation[]>;

const IMPORT_FAILED: Compilation = { ok: false, errors: [] };

/** Compiles a draft once, whether it comes again later or while it is being compiled. */
export class CompileCache {
  /** Schemas are kept without their imports, which would escape the count of bytes. */
  private readonly done: LRUCache<string, Compilation>;
  private readonly running = new Map<string, Promise<Compilation>>();

  constructor(
    private readonly compileAfresh: Compile,
    maxSize: number,
  ) {
    this.done = new LRUCache({ max: 500, maxSize, sizeCalculation: bytesOf });
  }

  async compile(drafts: readonly Draft[]): Promise<Compilation[]> {
    const keys = keysOf(drafts);
    const known = new Map<string, Compilation | Promise<Compilation>>();
    const fresh = new Map<string, Draft>();
    for (const [draft, key] of keys) {
      const result = this.done.get(key) ?? this.running.get(key);
      if (result) known.set(key, result);
      else if (!fresh.has(key)) fresh.set(key, draft);
    }
    const all = this.compileRest(keys, known);
    for (const key of fresh.keys()) this.share(key, all);
    const results = await all;
    return drafts.map((draft) => results.get(keys.get(draft) ?? '') ?? IMPORT_FAILED);
  }

  private share(key: string, all: Promise<Map<string, Compilation>>): void {
    const one = all.then((results) => withImports(results.get(key) ?? IMPORT_FAILED, []));
    this.running.set(key, one);
    const forget = (): unknown => this.running.delete(key);
    one.then((result) => result.ok && this.done.set(key, result)).then(forget, forget);
  }

  /** Compiles what is not `known`, as copies that import the known schemas in place of drafts. */
  private async compileRest(
    keys: Map<Draft, string>,
    known: Map<string, Compilation | Promise<Compilation>>,
  ): Promise<Map<string, Compilation>> {
    const results = new Map<string, Compilation>();
    const fresh = new Map<string, Draft>();
    const importsOf = (draft: Draft): Draft['imports'] =>
      draft.imports.map(({ name, target }) => {
        const key = keys.get(target) ?? '';
        const result = results.get(key);
        return { name, target: result?.ok ? result.schema : (fresh.get(key) ?? target) };
      });
    const settle = (key: string, draft: Draft, result = IMPORT_FAILED): unknown =>
      results.set(key, withImports(result, importsOf(draft) as Schema['imports']));

    for (const [draft, key] of keys) {
      if (results.has(key) || fresh.has(key)) continue;
      const imported = draft.imports.map(({ target }) => keys.get(target) ?? '');
      if (imported.some((each) => results.get(each)?.ok === false)) settle(key, draft);
      else if (known.has(key) && !imported.some((each) => fresh.has(each))) {
        settle(key, draft, await known.get(key));
      } else fresh.set(key, { ...draft, imports: importsOf(draft) });
    }
    const compiled = fresh.size > 0 ? await this.compileAfresh([...fresh.values()]) : [];
    const originals = new Map([...keys].map(([draft, key]) => [key, draft]));
    [...fresh].forEach(([key, draft], index) =>
      settle(key, originals.get(key) ?? draft, compiled[index]),
    );
    return results;
  }
}

/** Each draft's digest, in order. A client's is marked, since the same text may get another verdict. */
function keysOf(drafts: readonly Draft[]): Map<Draft, string> {
  const keys = new Map<Draft, string>();
  for (const draft of drafts) {
    const imports = draft.imports.map(({ name, target }) => ({
      name,
      target: { digest: keys.get(target) ?? (target as Schema).digest },
    }));
    keys.set(draft, digestOf(draft, imports) + (draft.fromClient ? ' from a client' : ''));
  }
  return keys;
}

function withImports(result: Compilation, imports: Schema['imports']): Compilation {
  return result.ok ? { ...result, schema: { ...result.schema, imports } } : result;
}

function bytesOf(result: Compilation): number {
  if (!result.ok) return 1;
  const { schema, lint, symbols } = result;
  const texts = 2 * (schema.text.length + schema.canonical.length);
  return 1000 + texts + schema.artifact.length + 500 * lint.length + 150 * symbols.length;
}
