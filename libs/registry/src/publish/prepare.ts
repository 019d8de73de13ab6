import type { Schema, SchemaEngine } from '#libs/formats';
import { waiversFor } from '../checks/grading.js';
import type { CompiledSchemaCache } from '../compile/compiled-schema-cache.js';
import type { Candidate } from '../compile/compiler.js';
import { placeOf } from '../compile/import-resolution.js';
import type { Submission } from '../compile/submission.js';
import type { Place } from '../model/findings.js';
import { identify } from '../model/identity.js';
import { contentOf, pendingRow } from '../model/rows.js';
import type { Content, Reader } from '../model/ports.js';
import { contextOf, indexByVersion } from '../model/subject.js';
import type {
  Annotations,
  Change,
  Contract,
  Reference,
  Version,
  VersionKey,
} from '../model/types.js';
import { latestBelow, type VersionEntry, type VersionHistory } from '../model/version-history.js';
import { annotationsFor, keepingEmpty, versionIn, withVersion } from '../policy/annotations.js';
import type { RegistryState } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import { isLintRule, needsSource } from '../policy/team-rules.js';
import { ownAnnotations } from './inheritance.js';

declare const PREPARED: unique symbol;

/** A new text, a stored version, or a stored version whose text a reviewer has changed. */
export type VersionSource = Pick<Change, 'follows' | 'leavesBehind'> & {
  breakingReason?: string;
  waivers?: readonly string[];
} & ({ candidate: Candidate; stored?: Contract } | { candidate?: undefined; stored: Contract });

/** Only `VersionPreparer` makes one and the checks take nothing else, so no caller skips a step. */
export interface PreparedVersion extends Pick<Candidate, 'schema' | 'lint' | 'roots'> {
  readonly [PREPARED]: true;
  /** The version as it would be stored. */
  row: Version;
  isStored: boolean;
  /** Set where the text is not stored yet. */
  content: Content | undefined;
  history: VersionHistory;
  policy: Policy;
  /** The versions that it may be compared with: those of its compatibility group. */
  peers: VersionEntry[];
  /** Its references to versions outside its own proposal. */
  imports: (Reference & { place: Place; target: VersionEntry | undefined; isRetired: boolean })[];
  /** Set on a follower. */
  follows: VersionKey[] | undefined;
  leavesBehind: string[];
  /** Copied from the submission. `isAutomatic` marks a follower that the registry added. */
  dependency?: boolean;
  isAutomatic?: boolean;
  breakingReason: string | undefined;
  /** The breaks that are let through. */
  waivers: readonly string[] | 'all';
}

/** Step two of every write: settles a version's number, references, metadata and rule set. */
export class VersionPreparer {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  /** `sources` are the additions of one proposal. */
  async prepare(state: RegistryState, sources: VersionSource[]): Promise<PreparedVersion[]> {
    const keyed = sources.map((source) => {
      const { subject, version = state.histories.of(subject).lastVersion + 1 } = statedIn(source);
      return { ...source, subject, version };
    });
    const numbers = new Map(keyed.map(({ subject, version }) => [subject, version]));
    const siblingAt = indexByVersion(keyed);
    const isReviewed = keyed.some(({ subject }) => state.policyOf(subject).review === 'required');
    const unedited = sources.flatMap(({ candidate, stored }) => (candidate ? [] : stored));
    const schemaOf = await this.schemas.load(state.reader, unedited);
    const prepared: PreparedVersion[] = [];
    for (const source of keyed) {
      const { candidate, stored, subject, breakingReason } = source;
      const history = afterSiblings(state.histories.of(subject), source.version, siblingAt);
      const policy = state.policyOf(subject);
      const annotations = await annotationsOf(state.reader, source, history, policy, isReviewed);
      const { row, content } = rowOf(source, annotations, numbers);
      const imports = row.references
        .filter((to) => !siblingAt(to))
        .map((to) => ({
          ...to,
          place: candidate ? placeOf(candidate.submission, to.name) : { path: row.path },
          target: state.histories.entry(to),
          isRetired: state.histories.of(to.subject).retired,
        }));
      const { schema, lint, roots } =
        candidate ?? (await this.compiled(schemaOf(stored), stored, policy));
      const { dependency, isAutomatic } = candidate?.submission ?? {};
      const version: Omit<PreparedVersion, typeof PREPARED> = {
        ...{ row, content, isStored: stored !== undefined, schema, lint, roots, imports },
        ...{ history, policy, peers: peersOf(history.entries, policy, row), breakingReason },
        ...{ follows: followsOf(source, row), leavesBehind: source.leavesBehind ?? [] },
        ...{ dependency, isAutomatic, waivers: waiversFor(policy, breakingReason, source.waivers) },
      };
      prepared.push(version as PreparedVersion);
    }
    return prepared;
  }

  /** A stored version is compiled again only where a rule needs more than was recorded. */
  private async compiled(
    schema: Schema,
    stored: Contract,
    policy: Policy,
  ): Promise<Pick<Candidate, 'schema' | 'lint' | 'roots'>> {
    const [result] = needsSource(policy) ? await this.engine.compile([schema]) : [];
    if (result?.ok) return { ...result, schema };
    return { schema, lint: stored.findings.filter(({ rule }) => isLintRule(rule)), roots: [] };
  }
}

/** Versions that are undeleted together are judged in order, each as if the lower ones were back. */
function afterSiblings(
  history: VersionHistory,
  version: number,
  siblingAt: (key: VersionKey) => unknown,
): VersionHistory {
  const entries = history.entries.map((entry): VersionEntry => {
    if (entry.version === version || !siblingAt(entry)) return entry;
    return { ...entry, open: null, state: entry.version < version ? 'published' : entry.state };
  });
  return { ...history, entries };
}

/** A reviewer's edit of its text makes a follower an ordinary change. */
function followsOf(
  { candidate, stored, follows }: VersionSource,
  row: Version,
): VersionKey[] | undefined {
  if (stored !== undefined) return row.text === stored.text ? follows : undefined;
  const moved = row.references.filter(({ subject }) => candidate?.follows?.includes(subject));
  return moved.length === 0
    ? undefined
    : moved.map(({ subject, version }) => ({ subject, version }));
}

function statedIn({ candidate, stored }: VersionSource): Contract | Submission {
  return candidate === undefined ? stored : (stored ?? candidate.submission);
}

async function annotationsOf(
  reader: Reader,
  source: VersionSource & VersionKey,
  history: VersionHistory,
  policy: Policy,
  isReviewed: boolean,
): Promise<Annotations> {
  const { candidate, stored, version } = source;
  // They are part of what an id stands for, so an undeleted version keeps its own.
  if (stored && stored.id !== null) return { metadata: stored.metadata, ruleSet: stored.ruleSet };
  const stated = stored
    ? await ownAnnotations(reader, stored, history, policy.confluent)
    : statedIn(source);
  const previous = latestBelow(history, version);
  const merged = annotationsFor(policy.confluent, stated, previous);
  const recordsVersion = candidate?.submission.recordsVersion || versionIn(merged) !== undefined;
  const annotations = withVersion(merged, recordsVersion ? version : undefined);
  return isReviewed && !stored ? keepingEmpty(annotations, stated, previous) : annotations;
}

function rowOf(
  source: VersionSource & VersionKey,
  annotations: Annotations,
  numbers: ReadonlyMap<string, number>,
): Pick<PreparedVersion, 'row' | 'content'> {
  const { candidate, stored, subject } = source;
  if (candidate === undefined) {
    const row = { ...stored, ...annotations };
    return { row: { ...row, ...identify(contextOf(subject), row) }, content: undefined };
  }
  const references = candidate.links.map((link) => ({
    ...link,
    version: link.version ?? numbers.get(link.subject) ?? 0,
  }));
  const content = contentOf(subject, candidate, { ...annotations, references });
  return { row: { ...(stored ?? pendingRow(source, content)), ...content }, content };
}

function peersOf(
  entries: VersionEntry[],
  policy: Policy,
  { metadata }: Annotations,
): VersionEntry[] {
  const property = policy.confluent.compatibilityGroup;
  if (property === undefined) return entries;
  const group = metadata?.properties?.[property];
  return entries.filter((entry) => entry.metadata?.properties?.[property] === group);
}
