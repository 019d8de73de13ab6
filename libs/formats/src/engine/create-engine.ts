import { LRUCache } from 'lru-cache';
import { digestOf } from '../digest.js';
import type { SchemaEngine } from '../engine.js';
import { importsOf } from '../formats.js';
import { isBuiltIn } from '../protobuf/built-ins.js';
import { DEFAULT_TIME_LIMIT_MS } from '../protobuf/compiler/compile.js';
import { runFoldersRemoved } from '../protobuf/compiler/run-folder.js';
import type { Compilation, Draft, Schema } from '../types.js';
import { CompileCache } from './compile-cache.js';
import { CompileQueue, type QueueLimits } from './compile-queue.js';
import { compileInParts } from './in-parts.js';
import { ResultCache } from './result-cache.js';
import { Runner, sizeOf, sizeOfComparison } from './runner.js';

export interface EngineOptions extends QueueLimits {
  /** Work on more characters than this, imports included, leaves the caller's thread. */
  inlineLimit: number;
  cacheBytes: number;
}

const MIB = 1024 * 1024;
const DEFAULTS: EngineOptions = {
  inlineLimit: 64 * 1024,
  cacheBytes: 16 * MIB,
  maxQueued: 500,
  maxQueuedCharacters: 48 * MIB,
  timeLimitMs: DEFAULT_TIME_LIMIT_MS,
};

/** Starts no process until there is work for one. */
export function createSchemaEngine(options: Partial<EngineOptions> = {}): SchemaEngine {
  const settings = { ...DEFAULTS, ...options };
  const runner = new Runner(settings.inlineLimit);
  const queue = new CompileQueue(runner, settings);
  const cache = new CompileCache((drafts) => queue.compile(drafts), settings.cacheBytes);
  const known = new ResultCache();
  const fingerprints = new LRUCache<string, string>({ max: 1000 });
  // A fingerprint does not depend on the path, which differs from subject to subject.
  const keyOf = (draft: Pick<Schema, 'schemaType' | 'text' | 'imports'>): string =>
    digestOf({ ...draft, path: '' }, draft.imports);

  async function compile(
    drafts: readonly Draft[],
    onProgress?: (compiled: number) => void,
  ): Promise<Compilation[]> {
    const results = await compileInParts(drafts, (part) => cache.compile(part), onProgress);
    for (const result of results) {
      if (result.ok) fingerprints.set(keyOf(result.schema), result.schema.fingerprint);
    }
    return results;
  }

  async function computeFingerprint(draft: Draft): Promise<string | undefined> {
    const isProtobuf = draft.schemaType === 'PROTOBUF';
    const direct =
      isProtobuf && (await runner.run(sizeOf([draft]), 'descriptorFingerprint', draft));
    if (direct) return direct;
    const [result] = await cache.compile([draft]);
    return result?.ok ? result.schema.fingerprint : undefined;
  }

  return {
    importsOf,
    isBuiltIn: (schemaType, name) => schemaType === 'PROTOBUF' && isBuiltIn(name),
    compile,
    async fingerprintOf(draft) {
      const key = keyOf(draft as Schema);
      const fingerprint = fingerprints.get(key) ?? (await computeFingerprint(draft));
      fingerprints.set(key, fingerprint);
      return fingerprint;
    },
    compare(before, after, compareOptions) {
      const size = sizeOfComparison(before, after) + sizeOf(compareOptions.elsewhere ?? []);
      const elsewhere = compareOptions.elsewhere?.map(({ digest }) => digest);
      const inputs = ['compare', before.digest, after.digest, { ...compareOptions, elsewhere }];
      return known.get(size, inputs, () =>
        runner.run(size, 'compare', before, after, compareOptions),
      );
    },
    // It only skims the descriptor.
    declaredNames: (schema) => runner.run(0, 'declaredNames', schema),
    redefinitions: (...pair) => runner.run(sizeOf(pair), 'redefinitions', ...pair),
    retire: (schema, given) =>
      runner.run(sizeOf([schema, ...(given.elsewhere ?? [])]), 'retire', schema, given),
    mayBreakImporters(...pair) {
      const [size, task] = [sizeOf(pair), 'mayBreakImporters'] as const;
      const inputs = [task, ...pair.map(({ digest }) => digest)];
      return known.get(size, inputs, () => runner.run(size, task, ...pair));
    },
    remember: (memory, schemas) => runner.run(sizeOf(schemas), 'remember', memory, schemas),
    outline: (schema) => runner.run(sizeOf([schema]), 'outline', schema),
    render: (schema, rendering) => runner.run(sizeOf([schema]), 'render', schema, rendering),
    descriptorSet: (schema) => runner.run(sizeOf([schema]), 'descriptorSet', schema),
    javaFingerprints: (schema, sent) =>
      runner.run(sizeOf([schema]) + sent.length, 'javaFingerprints', schema, sent),
    layoutsFor: (schema, first, sent) =>
      runner.run(sizeOf([schema]) + sent.text.length, 'layoutsFor', schema, first, sent),
    renderLayout: (schema, first, reading) =>
      runner.run(sizeOf([schema]), 'renderLayout', schema, first, reading),
    checkContent(schema, rules) {
      const runsPatterns = rules.outlineSchema ?? rules.forbiddenText ?? rules.requiredText;
      return runner.run(runsPatterns ? Infinity : sizeOf([schema]), 'checkContent', schema, rules);
    },
    diff: (before, after) =>
      runner.run(before.text.length + after.text.length, 'diff', before, after),
    async close() {
      await queue.drain();
      await Promise.all([runner.close(), runFoldersRemoved()]);
    },
  };
}
