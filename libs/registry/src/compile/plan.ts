import type { Finding } from '#libs/formats';
import type { Caller } from '../model/access.js';
import { error } from '../model/findings.js';
import { Refusal } from '../model/errors.js';
import { loadHistories, subjectsOf } from '../model/loading.js';
import type { Contract, Proposal, Reference } from '../model/types.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import { annotationsFor, areSameAnnotations, withVersion } from '../policy/annotations.js';
import type { Policies } from '../policy/policies.js';
import type { Policy, PolicyOf } from '../policy/policy.js';
import { LATEST } from '../model/selector.js';
import {
  pathSetter,
  select,
  type VersionEntry,
  type VersionHistory,
  type VersionHistories,
} from '../model/version-history.js';
import { ImportResolver, placeOf, wantedPaths, type Link } from './import-resolution.js';
import { isSameText, type Submission } from './submission.js';

export interface PlannedFile {
  submission: Submission;
  links: Link[];
  /** Why it cannot be compiled. */
  faults: Finding[];
  /** The version that already holds it. */
  existing?: Contract;
}

export interface ResolvedFiles {
  /** Imports first. */
  files: PlannedFile[];
  histories: VersionHistories;
}

/** What a batch of submissions means. Its histories are as if `superseded` were withdrawn. */
export interface Plan extends ResolvedFiles {
  superseded: Proposal[];
  policyOf: PolicyOf;
}

/** A plan that is only compiled, and not checked, can do without its own subjects' past. */
export type Purpose = 'compiling' | 'checking';

/** Resolves paths and imports, and takes every file as a new version. */
export async function planAsNew(
  reader: Reader,
  caller: Caller,
  submissions: readonly Submission[],
  purpose: Purpose = 'checking',
): Promise<ResolvedFiles> {
  const paths = wantedPaths(submissions);
  const versions = paths.length === 0 ? [] : await reader.versionsAtPath(paths);
  const superseding = submissions.filter(({ supersedes }) => supersedes !== undefined);
  const named = [...superseding, ...submissions.flatMap((s) => s.references), ...versions];
  const whole = new Set(named.map(({ subject }) => subject));
  const rest = submissions.map(({ subject }) => subject).filter((subject) => !whole.has(subject));
  const abridged = purpose === 'compiling' ? rest : [];
  const histories = await loadHistories(reader, [...whole, ...rest], abridged);
  const withPaths = submissions.map((submission) => withPath(submission, histories));
  const resolver = new ImportResolver(caller, withPaths, versions, histories);
  const files = withPaths.map((submission) => {
    const { links, faults } = resolver.link(submission);
    return { submission, links, faults: [...submission.faults, ...faults] };
  });
  return { files: importsFirst(files), histories };
}

/** Resolves imports, and finds what is superseded and what is there already. */
export async function planSubmission(
  reader: Reader,
  policies: Policies,
  caller: Caller,
  submissions: readonly Submission[],
  purpose: Purpose = 'checking',
): Promise<Plan> {
  const { files, histories: current } = await planAsNew(reader, caller, submissions, purpose);
  const ids = submissions.flatMap((submission) => supersededBy(submission, current) ?? []);
  const superseded = ids.length === 0 ? [] : await reader.proposals({ ids });
  const histories = current.without(ids);
  const matchable = (subject: string): VersionEntry[] => latestAndPending(histories.of(subject));
  const subjects = submissions.map(({ subject }) => subject);
  const policyOf = await policies.load(reader, subjects);
  // A client's schema is matched by Confluent's rule, once it is compiled.
  const keys = submissions.flatMap((s) => (s.fromClient ? [] : matchable(s.subject)));
  const contractAt = indexByVersion(await reader.contracts(keys));

  const unchanged = new Map<string, number>();
  for (const file of files) {
    const { subject } = file.submission;
    file.links = file.links.map((link) => ({
      ...link,
      version: link.version ?? unchanged.get(link.subject) ?? null,
    }));
    file.existing = matchable(subject)
      .map(contractAt)
      .find((contract) => contract !== undefined && holds(contract, file, policyOf(subject)));
    if (file.existing !== undefined) unchanged.set(subject, file.existing.version);
  }
  return { files, superseded, histories, policyOf };
}

/** Every subject that must stand still while the plan is carried out. */
export function subjectsInvolved({ files, superseded }: Plan): string[] {
  const linked = files.flatMap(({ submission, links }) => [submission, ...links]);
  return [...linked.map(({ subject }) => subject), ...superseded.flatMap(subjectsOf)];
}

/** Whether what was compiled for one plan serves for the other. */
export function isSamePlan(a: Plan, b: Plan): boolean {
  const outline = ({ files, superseded, histories }: Plan): string =>
    JSON.stringify([
      superseded.map(({ id }) => id),
      files.map(({ submission, links, faults, existing }) => [
        submission.path,
        existing?.version,
        faults.length,
        links,
        links.filter(isPinned).map((link) => histories.entry(link)?.digest),
      ]),
    ]);
  return outline(a) === outline(b);
}

export function isPinned(link: Link): link is Reference {
  return link.version !== null;
}

/** A version that is already withdrawn or rejected needs no more, which makes a retry harmless. */
function supersededBy(
  { subject, supersedes }: Submission,
  histories: VersionHistories,
): number | undefined {
  if (supersedes === undefined) return undefined;
  const key = { subject, version: supersedes };
  const entry = histories.entry(key);
  if (entry?.open?.action === 'add') return entry.open.proposalId;
  if (entry?.state === 'withdrawn' || entry?.state === 'rejected') return undefined;
  throw new Refusal(
    'wrong-state',
    `${nameOf(key)} ${entry ? `is ${entry.state}` : 'does not exist'}, and only a pending ` +
      'version can be superseded. Leave "supersedes" out.',
  );
}

function latestAndPending(history: VersionHistory): VersionEntry[] {
  const latest = select(history, LATEST);
  const pending = history.entries.filter(({ state }) => state === 'pending');
  return latest === undefined ? pending : [latest, ...pending];
}

/** A new version keeps the path that others import the contract by. */
function withPath(submission: Submission, histories: VersionHistories): Submission {
  const { subject, version, inheritsPath, faults } = submission;
  const path = inheritsPath ? pathSetter(histories.of(subject), version)?.path : undefined;
  if (path === undefined) return submission;
  return { ...submission, path, faults: faults.map((fault) => ({ ...fault, path })) };
}

function holds(
  contract: Contract,
  { submission, links, faults }: PlannedFile,
  policy: Policy,
): boolean {
  const annotations = annotationsFor(policy.confluent, submission, contract);
  const listed = (references: readonly Link[]): string =>
    JSON.stringify(references.map((to) => [to.name, to.subject, to.version]).sort());
  return (
    faults.length === 0 &&
    contract.schemaType === submission.schemaType &&
    contract.path === submission.path &&
    listed(contract.references) === listed(links) &&
    areSameAnnotations(withVersion(annotations), withVersion(contract)) &&
    isSameText(contract.text, submission.text)
  );
}

/** Sorts by imports within the batch, and marks each file that closes a cycle. */
function importsFirst(files: readonly PlannedFile[]): PlannedFile[] {
  const bySubject = new Map(files.map((file) => [file.submission.subject, file]));
  const sorted = new Set<PlannedFile>();
  const trail: PlannedFile[] = [];
  const visit = (file: PlannedFile): void => {
    if (sorted.has(file)) return;
    trail.push(file);
    for (const link of file.links) {
      const target = isPinned(link) ? undefined : bySubject.get(link.subject);
      if (target === undefined || sorted.has(target)) continue;
      const start = trail.indexOf(target);
      if (start === -1) visit(target);
      else file.faults.push(cycle([...trail.slice(start), target], file, link));
    }
    trail.pop();
    sorted.add(file);
  };
  files.forEach(visit);
  return [...sorted];
}

function cycle(files: PlannedFile[], closer: PlannedFile, link: Link): Finding {
  return error({
    rule: 'IMPORT_CYCLE',
    ...placeOf(closer.submission, link.name),
    message: `The imports form a cycle: ${files.map((file) => file.submission.path).join(' -> ')}.`,
    fix: 'Move what these files share into a file of its own, which imports none of them.',
  });
}
