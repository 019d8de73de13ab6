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
  type Entry,
  type Horizon,
  type Timeline,
} from '../model/version-history.js';
import { grade, type Clash, type Grades } from './grading.js';
import { labelAfter, roomBelow } from './semver-labels.js';
import { Memories } from './field-history-cache.js';
import { UnusableSchema, type Schemas } from '../compile/compiled-schema-cache.js';

/** A schema that wants a place in a subject's timeline. */
export interface Applicant {
  timeline: Timeline;
  policy: Policy;
  version: number;
  schema: Schema;
  metadata: Metadata | null;
  waivers: readonly string[] | 'all';
}

export interface Examination extends Grades {
  semver: string;
  clashes: Clash[];
}

/** Compares the applicant with one other version, each pair once. */
type Compare = (other: Entry) => Promise<Comparison>;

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
export class Examiner {
  private readonly memories: Memories;

  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: Schemas,
  ) {
    this.memories = new Memories(engine, schemas);
  }

  async examine(reader: Reader, applicant: Applicant, horizon: Horizon): Promise<Examination> {
    const { timeline, policy, version, waivers } = applicant;
    const peers = around(peersOf(applicant), version);
    const run = applicant.schema.schemaType === 'PROTOBUF' ? remembered(peers.below, horizon) : [];
    const direct = neighbours(peers.below, horizon);
    const lastDeleted = direct.length === 0 ? run.at(-1) : undefined;
    const memories = await this.memories.behind(reader, run, lastDeleted ? [lastDeleted] : direct);
    const compare = this.comparer(reader, applicant, (other) => ({
      memory: memories.get(other.version),
    }));

    const clashes: Clash[] = [];
    const transitive = isTransitive(policy.compatibility);
    for (const other of neighbours(peers.below, horizon, transitive)) {
      clashes.push({ other, isLater: false, breaks: (await compare(other)).breaks, waivers: [] });
    }
    if (lastDeleted !== undefined) {
      const memory = memories.get(lastDeleted.version);
      const recall = this.comparer(reader, applicant, () => ({ memory, deleted: true }));
      const breaks = (await recall(lastDeleted)).breaks.filter((b) => b.breaks.includes('safety'));
      clashes.push({ other: lastDeleted, isLater: false, breaks, waivers: [] });
    }
    for (const other of neighbours(peers.above, horizon, transitive)) {
      const { breaks } = await compare(other);
      const allowed = breaks.length === 0 ? [] : await waiversOf(reader, other);
      clashes.push({ other, isLater: true, breaks, waivers: allowed });
    }

    const { findings, waived } = grade(clashes, policy, waivers);
    const own = timeline.entries.find((entry) => entry.version === version);
    if (own?.state === 'deleted') return { findings, waived, clashes, semver: own.semver };
    const { below, above } = around(timeline.entries, version);
    const changeWith = async (other: Entry): Promise<ChangeKind> => (await compare(other)).change;
    const semver = await labelAfter(below, horizon, changeWith);
    findings.push(...(await roomBelow(above, semver, changeWith)));
    return { findings, waived, clashes, semver };
  }

  /** Compares two stored versions, or says that it cannot. */
  async compareStored(
    reader: Reader,
    [before, after]: [Entry, Entry],
    policy: Policy,
  ): Promise<Comparison> {
    return orCannotCompare(async () => {
      const schemaOf = await this.schemas.load(reader, [before, after]);
      return this.engine.compare(schemaOf(before), schemaOf(after), optionsOf(policy));
    });
  }

  private comparer(
    reader: Reader,
    applicant: Applicant,
    recalling: (other: Entry) => Pick<CompareOptions, 'memory' | 'deleted'>,
  ): Compare {
    const done = new Map<number, Promise<Comparison>>();
    const compare = async (other: Entry): Promise<Comparison> => {
      const stored = await this.schemas.one(reader, other);
      const options = { ...optionsOf(applicant.policy), ...recalling(other) };
      return other.version < applicant.version
        ? this.engine.compare(stored, applicant.schema, options)
        : this.engine.compare(applicant.schema, stored, options);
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
function peersOf({ timeline, policy, metadata }: Applicant): Entry[] {
  const property = policy.confluent.compatibilityGroup;
  if (property === undefined) return timeline.entries;
  const group = metadata?.properties?.[property];
  return timeline.entries.filter((entry) => entry.metadata?.properties?.[property] === group);
}

async function waiversOf(reader: Reader, entry: Entry): Promise<string[]> {
  const id = entry.open?.action === 'add' ? entry.open.proposalId : undefined;
  const proposal = await findProposal(
    reader,
    id ?? (await loadContract(reader, entry)).proposalId ?? 0,
  );
  return proposal?.changes.find((change) => isSameVersion(change, entry))?.waivers ?? [];
}
