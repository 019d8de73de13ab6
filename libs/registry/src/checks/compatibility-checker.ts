import type { CompareOptions, Comparison, Memory, SchemaEngine } from '#libs/formats';
import { findProposal, loadContract } from '../model/loading.js';
import type { PreparedVersion } from '../publish/prepare.js';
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
import { labelAfter, roomBelow, type Compare } from './semver-labels.js';
import { FieldHistoryCache } from './field-history-cache.js';
import { UnusableSchema, type CompiledSchemaCache } from '../compile/compiled-schema-cache.js';

/** A schema and its place in a subject's history. */
type CheckInput = Pick<PreparedVersion, 'history' | 'policy' | 'schema'> & {
  version: number;
} & Related;

/** What other files have to do with the comparison of one subject's versions. */
export interface Related extends Pick<CompareOptions, 'elsewhere' | 'inherited'> {
  /** The latest version of a file that declared its types before. */
  formerHome?: VersionEntry;
}

export interface CompatibilityResult extends Grades {
  semver: string;
  comparisons: ComparisonResult[];
}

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

  async check(
    reader: Reader,
    prepared: PreparedVersion,
    scope: CheckScope,
    related: Related,
  ): Promise<CompatibilityResult> {
    const { history, policy, waivers } = prepared;
    const { version } = prepared.row;
    const input = { ...prepared, ...related, version };
    const peers = around(prepared.peers, version);
    const run = input.schema.schemaType === 'PROTOBUF' ? remembered(peers.below, scope) : [];
    const direct = neighbours(peers.below, scope);
    const lastDeleted = direct.length === 0 ? run.at(-1) : undefined;
    const behind = lastDeleted ? [lastDeleted] : direct;
    const memories = await this.fieldHistory.behind(reader, run, behind);
    const compare = this.comparer(reader, input, memories);

    const comparisons: ComparisonResult[] = [];
    const transitive = isTransitive(policy.compatibility);
    for (const other of neighbours(peers.below, scope, transitive)) {
      const { breaks } = await compare(other);
      comparisons.push({ other, isLater: false, breaks, waivers: [] });
    }
    if (lastDeleted !== undefined) {
      const { breaks: all } = await this.comparer(reader, input, memories, true)(lastDeleted);
      const breaks = all.filter((found) => found.breaks.includes('safety'));
      comparisons.push({ other: lastDeleted, isLater: false, breaks, waivers: [] });
    }
    if (behind.length === 0 && related.formerHome !== undefined) {
      const options = { ...optionsOf(policy), inherited: related.inherited, deleted: true };
      const { breaks } = await this.engine.compare(input.schema, input.schema, options);
      comparisons.push({ other: related.formerHome, isLater: false, breaks, waivers: [] });
    }
    for (const other of neighbours(peers.above, scope, transitive)) {
      const { breaks } = await compare(other);
      const allowed = breaks.length === 0 ? [] : await waiversOf(reader, other);
      comparisons.push({ other, isLater: true, breaks, waivers: allowed });
    }

    const grades = grade(comparisons, policy, waivers);
    // A follower's own text is unchanged, so whatever it breaks comes from an import.
    for (const [finding, found] of prepared.follows ? grades.causes : []) {
      grades.causes.set(finding, { ...found, isImported: true });
    }
    const own = history.entries.find((entry) => entry.version === version);
    if (own?.state === 'deleted') return { ...grades, comparisons, semver: own.semver };
    const { below, above } = around(history.entries, version);
    const semver = await labelAfter(below, scope, compare);
    grades.findings.push(...(await roomBelow(above, semver, compare)));
    return { ...grades, comparisons, semver };
  }

  /** What the `safety` class remembers of a subject's published and deleted versions. */
  async memoryOf(reader: Reader, { entries }: VersionHistory): Promise<Memory | undefined> {
    const run = remembered(entries.toReversed(), 'published');
    const [memory] = (await this.fieldHistory.behind(reader, run, run.slice(-1))).values();
    return memory;
  }

  /** The semver label alone, for a version that is not being checked. */
  label(reader: Reader, input: CheckInput, scope: CheckScope): Promise<string> {
    const { below } = around(input.history.entries, input.version);
    return labelAfter(below, scope, this.comparer(reader, input, new Map()));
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
    { policy, schema, version, elsewhere, inherited }: CheckInput,
    memories: Map<number, Memory | undefined>,
    deleted?: boolean,
  ): Compare {
    const done = new Map<number, Promise<Comparison>>();
    const compare = async (other: VersionEntry): Promise<Comparison> => {
      const stored = await this.schemas.one(reader, other);
      const options = { ...optionsOf(policy), memory: memories.get(other.version), deleted };
      return other.version < version
        ? this.engine.compare(stored, schema, { ...options, elsewhere, inherited })
        : this.engine.compare(schema, stored, options);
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

async function waiversOf(reader: Reader, entry: VersionEntry): Promise<string[]> {
  const id = entry.open?.action === 'add' ? entry.open.proposalId : undefined;
  const proposalId = id ?? (await loadContract(reader, entry)).proposalId;
  const proposal = await findProposal(reader, proposalId ?? 0);
  return proposal?.changes.find((change) => isSameVersion(change, entry))?.waivers ?? [];
}
