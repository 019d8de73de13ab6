import { can, type Caller } from '../model/access.js';
import { groupBy } from '../model/group-by.js';
import { LATEST } from '../model/selector.js';
import { indexByVersion, withContext } from '../model/subject.js';
import type { Contract } from '../model/types.js';
import { isArriving, isServed, select, type VersionEntry } from '../model/version-history.js';
import type { Policies, RegistryState } from '../policy/policies.js';
import { modeAllows } from '../policy/policy.js';
import type { Reader } from '../model/ports.js';
import type { Compiled } from './compiler.js';
import { VERSION_CONFLICT } from './import-closure.js';
import type { Link } from './import-resolution.js';
import type { Pins } from './pins.js';
import { isPinned, type Plan, type PlannedFile } from './plan.js';
import type { SubmissionInput } from './submission.js';

/** A stored version or, with a null version, a changed file of the batch. */
type Node = Pick<Link, 'subject' | 'version'>;

/** One file of which another would hold several versions, or one that a type may have left. */
interface Conflict {
  subject: string;
  versions: Node['version'][];
  /** Those of them that stored versions import. */
  pinned: number[];
  /** The stored subjects that lead to any version but `newest`. */
  leadingToOthers: (newest: Node['version']) => string[];
}

export interface Resolution {
  versions: Pins['versions'];
  /** Published files to submit again, so that they import what the batch does. */
  followers: SubmissionInput[];
}

/** As protoc says it of two imports, and of an import and the file itself. */
const NAME_TWICE = /conflicts with the existing symbol|is already defined in file/;

const keyOf = ({ subject, version }: Node): string => `${version} ${subject}`;

/** A file that does not compile, perhaps only because its imports pin old versions. */
export interface Conflicted {
  file: PlannedFile;
  /** It holds a name twice, as it does with both a type's new file and its old one's old version. */
  hasNameTwice: boolean;
}

export function conflictedIn({ files }: Plan, faults: Compiled['faults']): Conflicted[] {
  return files.flatMap((file) => {
    // A Kafka client states every version, and can be given no other.
    const found = file.submission.fromClient ? [] : (faults.get(file.submission.subject) ?? []);
    const hasNameTwice = found.some(({ message }) => NAME_TWICE.test(message));
    const hasTwoVersions = found.some(({ rule }) => rule === VERSION_CONFLICT);
    return hasNameTwice || hasTwoVersions ? { file, hasNameTwice } : [];
  });
}

/**
 * Finds a way for `files` to hold one version of each import, or gives undefined. Versions that
 * mean the same need no follower. Where none may be made, the older version is imported.
 */
export async function resolveConflicts(
  { reader, policies, caller }: { reader: Reader; policies: Policies; caller: Caller },
  plan: Plan,
  files: readonly Conflicted[],
  pins: Pins,
): Promise<Resolution | undefined> {
  const conflicts = await conflictsIn(reader, plan, files);
  const subjects = conflicts.flatMap((c) => [c.subject, ...c.leadingToOthers(null)]);
  const loaded = await policies.stateOf(reader, subjects);
  const state = { ...loaded, histories: loaded.histories.without(plan.disregarded) };
  const sent = new Map(plan.files.map((file) => [file.submission.subject, file]));
  const possible = await possibleFollowers(state, caller, subjects);

  const versions = new Map(pins.versions);
  const followers = new Map<string, Contract>();
  for (const { subject, versions: held, pinned, leadingToOthers } of conflicts) {
    const entryOf = (version: number | null): VersionEntry | undefined =>
      version === null ? undefined : state.histories.entry({ subject, version });
    const meaningOf = (version: number | null): string | undefined =>
      (entryOf(version) ?? pins.meanings.get(subject))?.fingerprint;
    const isChanged = sent.has(subject) && sent.get(subject)?.existing === undefined;
    const newest = isChanged ? null : select(state.histories.of(subject), LATEST)?.version;
    const isSame = new Set([...held, newest ?? null].map(meaningOf)).size === 1;
    if (held.length === 1 && isSame) continue;
    const stale = leadingToOthers(newest ?? null);
    const canFollow = stale.every((other) => sent.has(other) || possible.has(other));
    const older = held.length > 1 && pinned.length === 1 ? entryOf(pinned[0] ?? null) : undefined;

    if (older && isServed(older) && !pins.versions.has(subject)) {
      if (new Set(held.map(meaningOf)).size === 1 || !canFollow) {
        if (!versions.has(subject)) versions.set(subject, older.version);
        continue;
      }
    }
    if (!canFollow) continue;
    for (const other of [subject, ...stale]) versions.set(other, 'newest');
    for (const other of stale.filter((each) => !sent.has(each))) {
      followers.set(other, possible.get(other) as Contract);
    }
  }
  const isNews = [...versions].some(([subject, pin]) => pins.versions.get(subject) !== pin);
  if (!isNews && followers.size === 0) return undefined;
  return { versions, followers: [...followers.values()].map(asFollower) };
}

async function conflictsIn(
  reader: Reader,
  plan: Plan,
  files: readonly Conflicted[],
): Promise<Conflict[]> {
  const changed = plan.files.filter(({ existing }) => existing === undefined);
  const sourceOf = indexByVersion(
    await reader.sources(changed.flatMap(({ links }) => links.filter(isPinned))),
  );
  const linksOf = new Map(changed.map(({ submission, links }) => [submission.subject, links]));
  const importsOf = ({ subject, version }: Node): readonly Node[] =>
    (version === null ? linksOf.get(subject) : sourceOf({ subject, version })?.references) ?? [];

  return files.flatMap(({ file: { submission, links }, hasNameTwice }) => {
    const nodes = new Map<string, Node>(links.map((link) => [keyOf(link), link]));
    const edges: { from: Node; to: Node }[] = [];
    for (const from of nodes.values()) {
      for (const to of importsOf(from)) {
        nodes.set(keyOf(to), to);
        if (from.version !== null) edges.push({ from, to });
      }
    }
    const importersOf = groupBy(edges, ({ to }) => keyOf(to));
    const isSuspect = (held: Node[]): boolean =>
      held.length > 1 || (hasNameTwice && held.some((node) => importersOf.has(keyOf(node))));
    return [...groupBy([...nodes.values()], ({ subject }) => subject)]
      .filter(([subject, held]) => isSuspect(held) && subject !== submission.subject)
      .map(([subject, held]) => ({
        subject,
        versions: held.map(({ version }) => version),
        pinned: held.flatMap((node) => (importersOf.has(keyOf(node)) && node.version) || []),
        leadingToOthers(newest): string[] {
          const reached = new Map(
            held.filter(({ version }) => version !== newest).map((node) => [keyOf(node), node]),
          );
          for (const key of reached.keys()) {
            for (const { from } of importersOf.get(key) ?? []) reached.set(keyOf(from), from);
          }
          return [...reached.values()].map((node) => node.subject).filter((s) => s !== subject);
        },
      }));
  });
}

/** A follower of another team's file must go through review, and must not overtake their own. */
async function possibleFollowers(
  { reader, histories, policyOf }: RegistryState,
  caller: Caller,
  subjects: readonly string[],
): Promise<Map<string, Contract>> {
  const latest = [...new Set(subjects)].flatMap((subject) => {
    const [history, policy] = [histories.of(subject), policyOf(subject)];
    const isFree = !history.retired && !history.entries.some(isArriving);
    const isAllowed = policy.review === 'required' || can(caller, 'propose', subject);
    return (isFree && isAllowed && modeAllows(policy, 'change') && select(history, LATEST)) || [];
  });
  const readable = (await reader.contracts(latest)).filter((contract) =>
    [contract, ...contract.references].every(({ subject }) => can(caller, 'read', subject)),
  );
  return new Map(readable.map((contract) => [contract.subject, contract]));
}

function asFollower({ subject, schemaType, path, text, references }: Contract): SubmissionInput {
  const unpinned = references.map((to) => ({ name: to.name, subject: withContext(to.subject) }));
  return { subject, schemaType, path, schema: text, references: unpinned };
}
