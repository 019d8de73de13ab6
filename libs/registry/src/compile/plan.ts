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
  isArriving,
  pathSetter,
  select,
  type VersionEntry,
  type VersionHistory,
  type VersionHistories,
} from '../model/version-history.js';
import { ImportResolver, placeOf, wantedPaths, type Link } from './import-resolution.js';
import { PinChooser, type Pins } from './pins.js';
import { isSameText, type Submission } from './submission.js';

export interface PlannedFile {
  submission: Submission;
  links: Link[];
  /** Why it cannot be compiled. */
  faults: Finding[];
  /** The version that already holds it. */
  existing?: Contract;
  /** Set where its text is unchanged: the imported subjects that have moved on. */
  follows?: string[];
}

export interface ResolvedFiles {
  /** Imports first. */
  files: PlannedFile[];
  histories: VersionHistories;
}

/** What a batch of submissions means. Its histories are as if `disregarded` were withdrawn. */
export interface Plan extends ResolvedFiles {
  superseded: Proposal[];
  /** The ids of the superseded proposals or, for a person's pull request, of all open additions. */
  disregarded: number[];
  policyOf: PolicyOf;
}

/** A plan that is only compiled, and not checked, can do without its own subjects' past. */
export type Purpose = 'compiling' | 'checking';

export interface PlanOptions {
  purpose: Purpose;
  pins: Pins;
  /** A person has opened its pull request: it is reviewed, and other proposals do not count. */
  hasPull?: boolean;
}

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
  { purpose, pins, hasPull }: PlanOptions,
): Promise<Plan> {
  const subjects = submissions.map(({ subject }) => subject);
  const [{ files, histories: current }, stored] = await Promise.all([
    planAsNew(reader, caller, submissions, purpose),
    policies.load(reader, subjects),
  ]);
  const ids = submissions.flatMap((submission) => supersededBy(submission, current) ?? []);
  const superseded = ids.length === 0 ? [] : await reader.proposals({ ids });
  const arriving = hasPull ? current.all.flatMap(({ entries }) => entries.filter(isArriving)) : [];
  const disregarded = [...ids, ...arriving.flatMap(({ open }) => open?.proposalId ?? [])];
  const histories = current.without(disregarded);
  const matchable = (subject: string): VersionEntry[] => latestAndPending(histories.of(subject));
  const policyOf = hasPull ? underReview(stored) : stored;
  // A client's schema is matched by Confluent's rule, once it is compiled.
  const keys = submissions.flatMap((s) => (s.fromClient ? [] : matchable(s.subject)));
  const contractAt = indexByVersion(await reader.contracts(keys));

  const chooser = new PinChooser(histories, pins, new Set(subjects));
  const unchanged = new Map<string, number>();
  for (const file of files) {
    const { subject } = file.submission;
    file.links = file.links.map((link) => ({
      ...link,
      version: link.version ?? unchanged.get(link.subject) ?? null,
    }));
    const contracts = matchable(subject).flatMap((entry) => contractAt(entry) ?? []);
    Object.assign(file, matched(file, contracts, chooser, policyOf(subject)));
    if (file.existing !== undefined) unchanged.set(subject, file.existing.version);
  }
  return { files, superseded, disregarded, histories, policyOf };
}

export function underReview(policyOf: PolicyOf): PolicyOf {
  return (subject) => ({ ...policyOf(subject), review: 'required' });
}

/** Settles a file's links, and finds whether one of `contracts` holds it, or it only follows. */
function matched(
  file: PlannedFile,
  contracts: readonly Contract[],
  chooser: PinChooser,
  policy: Policy,
): Pick<PlannedFile, 'links' | 'existing' | 'follows'> {
  const { submission } = file;
  const sameText = contracts.filter((contract) => holdsText(contract, file, policy));
  for (const existing of sameText) {
    const kept = chooser.keeping(submission, file.links, existing);
    const isPinnedAs = (links: Link[]): boolean => listed(links) === listed(existing.references);
    const links = [kept, chooser.agreeing(submission, kept)].find(isPinnedAs);
    if (links !== undefined) return { links, existing };
  }
  const latest = contracts.find(({ state }) => state === 'published');
  const links = chooser.agreeing(submission, chooser.keeping(submission, file.links, latest));
  const unpinned = (all: readonly Link[]): string =>
    listed(all.map((to) => ({ ...to, version: 0 })));
  if (!latest || !sameText.includes(latest) || unpinned(links) !== unpinned(latest.references)) {
    return { links };
  }
  const isAsBefore = ({ name, version }: Link): boolean =>
    latest.references.some((old) => old.name === name && old.version === version);
  return { links, follows: links.filter((link) => !isAsBefore(link)).map((link) => link.subject) };
}

function listed(links: readonly Link[]): string {
  return JSON.stringify(links.map((to) => [to.name, to.subject, to.version]).sort());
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
  // Even the same text brings a retired subject back.
  const latest = history.retired ? undefined : select(history, LATEST);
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

/** Whether it holds all of the file but the versions of its imports. */
function holdsText(
  contract: Contract,
  { submission, faults }: PlannedFile,
  policy: Policy,
): boolean {
  const annotations = annotationsFor(policy.confluent, submission, contract);
  return (
    faults.length === 0 &&
    contract.schemaType === submission.schemaType &&
    contract.path === submission.path &&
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
