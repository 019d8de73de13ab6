import { GroupQueue } from '#libs/async';
import type { Compilation, Draft } from '../../types.js';
import { compilationOf } from './compilation.js';
import { inPrivatePackage } from './private-package.js';
import { runProtoc } from './protoc.js';
import { sourceOf } from './source.js';
import { Workspace } from './workspace.js';

type CompileAlone = () => Promise<Compilation>;

interface Waiting {
  draft: Draft;
  alone: CompileAlone;
  resolve: (result: Promise<Compilation>) => void;
}

/** There are 26 private packages of each length. */
const MAX_FILES = 24;
/** A slow file holds the others up no longer than this. Each then has its own run and limit. */
const TIME_LIMIT_MS = 2000;
const GATHERING_MS = 10;

/**
 * Starting protoc costs over ten times as much as compiling a small file, so the files that come
 * while it runs share the next run. Only a success is taken from a shared run: if it fails, each of
 * its files is compiled alone.
 */
export class SharedRuns {
  private readonly queue = new GroupQueue<Waiting>(
    { maxSize: MAX_FILES, gatherMs: GATHERING_MS, patienceMs: TIME_LIMIT_MS },
    compileGroup,
  );

  /** For a draft that imports no contract. */
  compile(draft: Draft, alone: CompileAlone): Promise<Compilation> {
    return new Promise((resolve) => this.queue.add({ draft, alone, resolve }));
  }
}

async function compileGroup(group: Waiting[]): Promise<void> {
  const results = group.length > 1 ? await together(group).catch(() => undefined) : undefined;
  const settled = group.map((each) => {
    const shared = results?.get(each);
    const result = shared ? Promise.resolve().then(shared) : each.alone();
    each.resolve(result);
    return result;
  });
  // A run of one file also gathers those that come meanwhile.
  if (group.length === 1) await Promise.allSettled(settled);
}

/** For each draft that could share a run which then succeeded, the way to its result. */
async function together(group: Waiting[]): Promise<Map<Waiting, () => Compilation>> {
  const taken = new Set<string>();
  const members = group.flatMap((waiting) => {
    const source = sourceOf(waiting.draft);
    if ('rule' in source) return [];
    const moved = inPrivatePackage(source.text, taken);
    if (!moved) return [];
    const file: Draft = { ...waiting.draft, text: moved.text };
    return { waiting, source, file, restore: moved.restore };
  });
  const results = new Map<Waiting, () => Compilation>();
  if (members.length < 2) return results;
  const workspace = new Workspace(members.map(({ file }) => file));
  const outcome = await runProtoc({
    sources: workspace.sources(),
    imported: workspace.imported(),
    timeLimitMs: TIME_LIMIT_MS,
  });
  if (outcome.kind !== 'compiled') return results;
  for (const { waiting, source, file, restore } of members) {
    const encoded = outcome.descriptors.get(workspace.fileNameOf(file));
    if (!encoded) continue;
    results.set(waiting, () =>
      compilationOf({ path: file.path, imports: [] }, source, restore(encoded)),
    );
  }
  return results;
}
