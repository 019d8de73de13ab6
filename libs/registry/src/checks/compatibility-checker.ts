import type { ChangeKind, CompareOptions, Comparison, Schema, SchemaEngine } from '#libs/formats';
import { findProposal, loadContract } from '../model/loading.js';
import type { Metadata } from '../model/types.js';
import { directionOf, isTransitive, type Policy } from '../policy/policy.js';
import type { Reader } from '../model/ports.js';
import { isSameVersion } from '../model/subject.js';
import {
  around,
  neighbours,
  remembered,
  type VersionEntry,
  type CheckScope,
  type VersionHistory,
} from '../model/version-history.js';
import { grade, type ComparisonResult, type Grades } from './grading.js';
import { labelAfter, roomBelow } from './semver-labels.js';
import { FieldHistoryCache } from './field-history-cache.js';
import { UnusableSchema, type CompiledSchemaCache } from '../compile/compiled-schema-cache.js';

/** A schema that wants a place in a subject's history. */
export interface CheckInput {
  history: VersionHistory;
  policy: Policy;
  version: number;
  schema: Schema;
  metadata: Metadata | null;
  waivers: readonly string[] | 'all';
}

export interface CheckResult extends Grades {
  semver: string;
  comparisons: ComparisonResult[];
}

/** Compares the applicant with one other version, each pair once. */
type Compare = (other: VersionEntry) => Promise<Comparison>;

const CANNOT_COMPARE: Comparison = {
  additions: [],
  change: 'model',
  breaks: [
    {
      rule: 'NOT_COMPARABLE',
      cause: 'does-not-compile',
      breaks: ['wire', 'json', 'source', 'confluent'],
      message: 'The version to compare with came from another registry and does not compile.',
      fix: 'Delete that version, or submit with a "breakingReason".',
    },
  ],
};

/** Decides whether a schema fits among a subject's versions, and which label is true of it. */
export class CompatibilityChecker {
  private readonly fieldHistory: FieldHistoryCache;

  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {
    this.fieldHistory = new FieldHistoryCache(engine, schemas);
  }

  async check(reader: Reader, checkInput: CheckInput, scope: CheckScope): Promise<CheckResult> {
    const { history, policy, version, waivers } = checkInput;
    const peers = around(peersOf(checkInput), version);
    const run = checkInput.schema.schemaType === 'PROTOBUF' ? remembered(peers.below, scope) : [];
    const direct = neighbours(peers.below, scope);
    const lastDeleted = direct.length === 0 ? run.at(-1) : undefined;
    const fieldHistory = await this.fieldHistory.behind(
      reader,
      run,
      lastDeleted ? [lastDeleted] : direct,
    );
    const compare = this.comparer(reader, checkInput, (other) => ({
      memory: fieldHistory.get(other.version),
    }));

    const comparisons: ComparisonResult[] = [];
    const transitive = isTransitive(policy.compatibility);
    for (const other of neighbours(peers.below, scope, transitive)) {
      comparisons.push({
        other,
        isLater: false,
        breaks: (await compare(other)).breaks,
        waivers: [],
      });
    }
    if (lastDeleted !== undefined) {
      const memory = fieldHistory.get(lastDeleted.version);
      const recall = this.comparer(reader, checkInput, () => ({ memory, deleted: true }));
      const breaks = (await recall(lastDeleted)).breaks.filter((b) => b.breaks.includes('safety'));
      comparisons.push({ other: lastDeleted, isLater: false, breaks, waivers: [] });
    }
    for (const other of neighbours(peers.above, scope, transitive)) {
      const { breaks } = await compare(other);
      const allowed = breaks.length === 0 ? [] : await waiversOf(reader, other);
      comparisons.push({ other, isLater: true, breaks, waivers: allowed });
    }

    const { findings, waived } = grade(comparisons, policy, waivers);
    const own = history.entries.find((entry) => entry.version === version);
    if (own?.state === 'deleted') return { findings, waived, comparisons, semver: own.semver };
    const { below, above } = around(history.entries, version);
    const changeWith = async (other: VersionEntry): Promise<ChangeKind> =>
      (await compare(other)).change;
    const semver = await labelAfter(below, scope, changeWith);
    findings.push(...(await roomBelow(above, semver, changeWith)));
    return { findings, waived, comparisons, semver };
  }

  /** Compares two stored versions, or says that it cannot. */
  async compareStored(
    reader: Reader,
    [before, after]: [VersionEntry, VersionEntry],
    policy: Policy,
  ): Promise<Comparison> {
    return orCannotCompare(async () => {
      const schemaOf = await this.schemas.load(reader, [before, after]);
      return this.engine.compare(schemaOf(before), schemaOf(after), optionsOf(policy));
    });
  }

  private comparer(
    reader: Reader,
    checkInput: CheckInput,
    recalling: (other: VersionEntry) => Pick<CompareOptions, 'memory' | 'deleted'>,
  ): Compare {
    const done = new Map<number, Promise<Comparison>>();
    const compare = async (other: VersionEntry): Promise<Comparison> => {
      const stored = await this.schemas.one(reader, other);
      const options = { ...optionsOf(checkInput.policy), ...recalling(other) };
      return other.version < checkInput.version
        ? this.engine.compare(stored, checkInput.schema, options)
        : this.engine.compare(checkInput.schema, stored, options);
    };
    return (other) => {
      const comparison = done.get(other.version) ?? orCannotCompare(() => compare(other));
      done.set(other.version, comparison);
      return comparison;
    };
  }
}

function optionsOf({ compatibility, confluent }: Policy): CompareOptions {
  const lenient = confluent.compatibilityPolicy?.toUpperCase() === 'LENIENT';
  return { direction: directionOf(compatibility), lenient };
}

async function orCannotCompare(compare: () => Promise<Comparison>): Promise<Comparison> {
  try {
    return await compare();
  } catch (cause) {
    if (cause instanceof UnusableSchema) return CANNOT_COMPARE;
    throw cause;
  }
}

/** With a compatibility group, only versions that share its metadata property are compared. */
function peersOf({ history, policy, metadata }: CheckInput): VersionEntry[] {
  const property = policy.confluent.compatibilityGroup;
  if (property === undefined) return history.entries;
  const group = metadata?.properties?.[property];
  return history.entries.filter((entry) => entry.metadata?.properties?.[property] === group);
}

async function waiversOf(reader: Reader, entry: VersionEntry): Promise<string[]> {
  const id = entry.open?.action === 'add' ? entry.open.proposalId : undefined;
  const proposal = await findProposal(
    reader,
    id ?? (await loadContract(reader, entry)).proposalId ?? 0,
  );
  return proposal?.changes.find((change) => isSameVersion(change, entry))?.waivers ?? [];
}
