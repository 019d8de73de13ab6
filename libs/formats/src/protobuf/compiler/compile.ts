import { availableParallelism } from 'node:os';
import PQueue from 'p-queue';
import { refusal } from '../../text/refusal.js';
import type { Compilation, Draft, Observation, Schema } from '../../types.js';
import { compilationOf } from './compilation.js';
import { errorsOf } from './errors.js';
import { isCompiled } from './import-graph.js';
import { runProtoc } from './protoc.js';
import { SharedRuns } from './shared-runs.js';
import { type Source, sourceOf } from './source.js';
import { Workspace } from './workspace.js';

export const DEFAULT_TIME_LIMIT_MS = 60_000;
/** protoc takes some hundred times a text's size in memory. */
const MAX_CHARACTERS_IN_A_RUN = 2 * 1024 * 1024;

const IMPORT_FAILED: Compilation = { ok: false, errors: [] };

const sharedRuns = new SharedRuns();
const turns = new PQueue({ concurrency: Math.min(availableParallelism() * 2, 8) });

export async function compile(
  drafts: readonly Draft[],
  timeLimitMs = DEFAULT_TIME_LIMIT_MS,
): Promise<Compilation[]> {
  const [only] = drafts;
  if (!only) return [];
  if (drafts.length > 1 || only.imports.length > 0) return compileApart(drafts, timeLimitMs);
  const alone = async (): Promise<Compilation> =>
    (await compileApart(drafts, timeLimitMs))[0] ?? IMPORT_FAILED;
  return [await sharedRuns.compile(only, alone)];
}

/** In runs of this call's own. Its time counts from when its turn comes. */
function compileApart(drafts: readonly Draft[], timeLimitMs: number): Promise<Compilation[]> {
  return turns.add(async () => {
    const batch = new Batch(timeLimitMs);
    await batch.compile(drafts);
    return drafts.map((draft) => batch.results.get(draft) ?? IMPORT_FAILED);
  });
}

/**
 * Tries all drafts in one protoc run. When that fails, because one is wrong or two declare the same
 * name, it tries each half in turn. So a draft is refused only by a run of its own.
 */
class Batch {
  readonly results = new Map<Draft, Compilation>();
  private readonly deadline: number;

  constructor(private readonly timeLimitMs: number) {
    this.deadline = performance.now() + timeLimitMs;
  }

  async compile(drafts: readonly Draft[]): Promise<void> {
    const group = drafts.filter((draft) => !this.importsAFailure(draft));
    const [first] = group;
    if (!first) return;
    const errors = await this.attempt(group);
    if (!errors) return;
    if (group.length === 1) {
      this.results.set(first, {
        ok: false,
        errors: errors().map((e) => ({ ...e, path: first.path })),
      });
      return;
    }
    const half = Math.ceil(group.length / 2);
    await this.compile(group.slice(0, half));
    await this.compile(group.slice(half));
  }

  private importsAFailure(draft: Draft): boolean {
    const failed = draft.imports.some(({ target }) => this.results.get(target)?.ok === false);
    if (failed) this.results.set(draft, IMPORT_FAILED);
    return failed;
  }

  /** @returns on failure, a way to get the errors. They mean something only for a group of one. */
  private async attempt(group: Draft[]): Promise<(() => Observation[]) | undefined> {
    const timeLimitMs = Math.ceil(this.deadline - performance.now());
    if (timeLimitMs <= 0) return () => [this.tookTooLong()];
    const size = group.reduce((sum, { text }) => sum + text.length, 0);
    if (group.length > 1 && size > MAX_CHARACTERS_IN_A_RUN) return () => [];
    const prepared = this.prepare(group);
    if (!(prepared instanceof Map)) return () => prepared;
    const files = Array.from(prepared.values(), ({ file }) => file);
    const workspace = new Workspace(files);
    if (group.length > 1 && !workspace.isUnambiguous()) return () => [];
    const outcome = await runProtoc({
      sources: workspace.sources(),
      imported: workspace.imported(),
      timeLimitMs,
    });
    if (outcome.kind === 'timed-out') return () => [this.tookTooLong()];
    if (outcome.kind === 'refused')
      return () => files.flatMap((file) => errorsOf(outcome.stderr, file, workspace));
    for (const [draft, { source, file }] of prepared) {
      const encoded = outcome.descriptors.get(workspace.fileNameOf(file));
      if (!encoded) throw new Error(`protoc wrote no descriptor for ${draft.path}.`);
      if (this.importsAFailure(draft)) continue;
      const imports = this.importsOf(draft) as Schema['imports'];
      this.results.set(draft, compilationOf({ path: draft.path, imports }, source, encoded));
    }
    return undefined;
  }

  /** Each draft's source, and the draft as protoc is to see it. */
  private prepare(group: Draft[]): Map<Draft, { source: Source; file: Draft }> | Observation[] {
    const prepared = new Map<Draft, { source: Source; file: Draft }>();
    for (const draft of group) {
      const imports = this.importsOf(draft).map(({ name, target }) => ({
        name,
        target: prepared.get(target)?.file ?? target,
      }));
      const source = sourceOf({ ...draft, imports });
      if ('rule' in source) return [source];
      if (source.fingerprint && !imports.every(({ target }) => isCompiled(target))) return [];
      const { schemaType, path } = draft;
      prepared.set(draft, { source, file: { schemaType, path, text: source.text, imports } });
    }
    return prepared;
  }

  private importsOf(draft: Draft): Draft['imports'] {
    return draft.imports.map(({ name, target }) => {
      const result = this.results.get(target);
      return { name, target: result?.ok ? result.schema : target };
    });
  }

  private tookTooLong(): Observation {
    return refusal('COMPILE_LIMIT', {
      message: `Compiling passed the limit of ${this.timeLimitMs / 1000} seconds.`,
      fix: 'Split the file, or submit fewer files at once.',
    });
  }
}
