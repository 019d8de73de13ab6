import { checkContent } from '../content/check.js';
import { FORMATS } from '../formats.js';
import { javaFingerprints } from '../protobuf/clients/java-fingerprints.js';
import { layoutsFor, renderLayout } from '../protobuf/clients/message-indexes.js';
import { descriptorFingerprint } from '../protobuf/compiler/source.js';
import { descriptorSetOf } from '../protobuf/descriptor-set.js';
import { forbiddenCharacterIn } from '../text/decode.js';
import { refusal } from '../text/refusal.js';
import type {
  Break,
  RetirementOptions,
  CompareOptions,
  Comparison,
  Compilation,
  Draft,
  Memory,
  Observation,
  Rendering,
  Schema,
} from '../types.js';
import { SCHEMA_TYPES } from '../types.js';
import { unifiedDiff } from './diff.js';

/** The engine's work. Arguments and results are plain data, so each task can run in a worker. */
export const TASKS = {
  checkContent,
  compile,
  compare,
  remember,
  retire,
  mayBreakImporters,
  declaredNames: (schema: Schema) => FORMATS[schema.schemaType].declarations?.namesOf(schema) ?? [],
  redefinitions: (schema: Schema, other: Schema) =>
    FORMATS[schema.schemaType].declarations?.redefinitions(schema, other) ?? [],
  descriptorFingerprint,
  javaFingerprints,
  layoutsFor,
  renderLayout,
  descriptorSet: descriptorSetOf,
  diff: unifiedDiff,
  outline: (schema: Schema) => FORMATS[schema.schemaType].outline(schema),
  render: (schema: Schema, rendering: Rendering) =>
    FORMATS[schema.schemaType].render(schema, rendering),
};

export type Tasks = typeof TASKS;

export interface Call<Name extends keyof Tasks = keyof Tasks> {
  task: Name;
  args: Parameters<Tasks[Name]>;
}

export function perform({ task, args }: Call): unknown {
  return (TASKS[task] as (...values: unknown[]) => unknown)(...args);
}

async function compile(drafts: readonly Draft[], timeLimitMs: number): Promise<Compilation[]> {
  const results = new Map<Draft, Compilation | undefined>();
  for (const draft of drafts) {
    const error = forbiddenCharacterIn(draft.text) ?? foreignImportIn(draft);
    const errors = error ? [{ ...error, path: draft.path }] : [];
    if (error || draft.imports.some(({ target }) => results.has(target))) {
      results.set(draft, { ok: false, errors });
    }
  }
  for (const schemaType of SCHEMA_TYPES) {
    const group = drafts.filter((draft) => draft.schemaType === schemaType && !results.has(draft));
    const compiled = await FORMATS[schemaType].compile(group, timeLimitMs);
    group.forEach((draft, index) => results.set(draft, compiled[index]));
  }
  return drafts.map((draft) => results.get(draft) ?? { ok: false, errors: [] });
}

function foreignImportIn({ schemaType, imports }: Draft): Observation | undefined {
  const foreign = imports.find(({ target }) => target.schemaType !== schemaType);
  if (!foreign) return undefined;
  return refusal('INVALID_SCHEMA', {
    message: `"${foreign.name}" is a schema of type ${foreign.target.schemaType}, which one of type ${schemaType} cannot import.`,
    fix: `Refer to a contract of type ${schemaType}.`,
  });
}

function compare(before: Schema, after: Schema, options: CompareOptions): Comparison {
  const [from, to] = [before.schemaType, after.schemaType];
  if (from === to) return FORMATS[to].compare(before, after, options);
  return {
    breaks: [
      {
        rule: 'SCHEMA_TYPE_CHANGED',
        breaks: ['wire', 'json', 'source', 'confluent'],
        message: `The schema type changed from ${from} to ${to}.`,
        fix: `Keep the type ${from}, or use a new subject.`,
        path: after.path,
        cause: `schemaType:${from}>${to}`,
      },
    ],
    additions: [],
    change: 'model',
  };
}

/** A schema without named types lives on only in a file that means the same. */
function retire(schema: Schema, options: RetirementOptions): Break[] {
  const { schemaType, path, fingerprint } = schema;
  const elsewhere = options.elsewhere?.filter((other) => other.schemaType === schemaType);
  const { declarations } = FORMATS[schemaType];
  if (declarations) return declarations.retire(schema, { ...options, elsewhere });
  const copy = elsewhere?.find((other) => other.fingerprint === fingerprint);
  const fate = copy ? `its schema moved to "${copy.path}"` : 'no other file has its schema';
  return [
    {
      rule: 'FILE_NO_DELETE',
      breaks: copy ? ['source'] : ['source', 'safety'],
      message: `"${path}" is retired, and ${fate}.`,
      fix: 'Keep the file, and deprecate it instead.',
      path,
      cause: `${path}:retired:${copy ? '' : 'gone'}`,
    },
  ];
}

function mayBreakImporters(before: Schema, after: Schema): boolean {
  if (before.schemaType !== after.schemaType) return true;
  if (before.text === after.text && before.path === after.path) return false;
  const { declarations } = FORMATS[after.schemaType];
  if (!declarations) return before.canonical !== after.canonical;
  return !declarations.onlyAddsMembers(before, after);
}

function remember(memory: Memory | undefined, schemas: readonly Schema[]): Memory | undefined {
  return SCHEMA_TYPES.reduce((known, schemaType) => {
    const group = schemas.filter((schema) => schema.schemaType === schemaType);
    return group.length > 0 ? (FORMATS[schemaType].remember?.(known, group) ?? known) : known;
  }, memory);
}
