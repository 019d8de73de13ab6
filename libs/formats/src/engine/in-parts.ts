import type { Compilation, Draft } from '../types.js';
import { sizeOfOne } from './runner.js';

/** What one protoc run takes. A worker's memory and its time limit are enough for a few such. */
const PART_SIZE = 2 * 1024 * 1024;

/**
 * Compiles a long list a part at a time, each part against the results of those before it.
 * @param drafts imports first.
 */
export async function compileInParts(
  drafts: readonly Draft[],
  compile: (part: readonly Draft[]) => Promise<Compilation[]>,
  onProgress?: (compiled: number) => void,
): Promise<Compilation[]> {
  const parts = partsOf(drafts);
  if (parts.length === 1) return compile(drafts);
  const results = new Map<Draft, Compilation>();
  for (const part of parts) {
    const copies = new Map<Draft, Draft>();
    for (const draft of part) {
      if (draft.imports.some(({ target }) => results.get(target)?.ok === false)) {
        results.set(draft, { ok: false, errors: [] });
        continue;
      }
      const imports = draft.imports.map(({ name, target }) => {
        const result = results.get(target);
        return { name, target: result?.ok ? result.schema : (copies.get(target) ?? target) };
      });
      copies.set(draft, { ...draft, imports });
    }
    const compiled = await compile([...copies.values()]);
    [...copies.keys()].forEach((draft, index) =>
      results.set(draft, compiled[index] as Compilation),
    );
    onProgress?.(results.size);
  }
  return drafts.map((draft) => results.get(draft) as Compilation);
}

function partsOf(drafts: readonly Draft[]): Draft[][] {
  const parts: Draft[][] = [[]];
  let size = 0;
  for (const draft of drafts) {
    if (size > 0 && size + sizeOfOne(draft) > PART_SIZE) {
      parts.push([]);
      size = 0;
    }
    parts.at(-1)?.push(draft);
    size += sizeOfOne(draft);
  }
  return parts;
}
