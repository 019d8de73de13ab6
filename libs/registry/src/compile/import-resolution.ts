import { isBuiltIn, type Finding } from '#libs/formats';
import { authorize, can, type Caller } from '../model/access.js';
import { error, type Place } from '../model/findings.js';
import type { Reference } from '../model/types.js';
import { groupBy } from '../model/group-by.js';
import type { VersionAtPath } from '../model/ports.js';
import type { PathQuery } from '../tree/ports.js';
import { contextOf, nameOf, splitSubject } from '../model/subject.js';
import { LATEST } from '../model/selector.js';
import { select, wasPublished, type VersionHistories } from '../model/version-history.js';
import type { DeclaredReference, Submission } from './submission.js';

/** An import and what it stands for. A null version is the subject's file in the same proposal. */
export interface Link extends Omit<Reference, 'version'> {
  version: number | null;
}

const pathKey = ({ context, path, schemaType }: PathQuery): string =>
  JSON.stringify([context, path, schemaType]);

function queryFor({ subject, schemaType }: Submission, path: string): PathQuery {
  return { context: contextOf(subject), path, schemaType };
}

function undeclaredImports({ imports, references }: Submission): string[] {
  const declared = new Set(references.map(({ name }) => name));
  return [...new Set(imports.map(({ name }) => name))].filter((name) => !declared.has(name));
}

/** The paths that have to be looked up in the registry. */
export function wantedPaths(submissions: readonly Submission[]): PathQuery[] {
  const queries = submissions.flatMap((submission) =>
    undeclaredImports(submission)
      .filter((name) => !/\p{Cc}/u.test(name))
      .map((name) => queryFor(submission, name)),
  );
  return [...new Map(queries.map((query) => [pathKey(query), query])).values()];
}

export function placeOf({ path, imports }: Submission, name: string): Place {
  const statement = imports.find((candidate) => candidate.name === name);
  return { path, line: statement?.line, column: statement?.column };
}

/** A reference to a built-in file is not needed, and is dropped unless its subject is stored. */
export function namesBuiltIn(
  { schemaType }: Pick<Submission, 'schemaType'>,
  { name, subject }: DeclaredReference,
): boolean {
  return schemaType === 'PROTOBUF' && isBuiltIn(name) && isBuiltIn(splitSubject(subject).name);
}

/** Decides which contract each import means. */
export class ImportResolver {
  private readonly batchSubjects: Set<string>;
  private readonly batchPaths: Map<string, Submission[]>;
  private readonly versions: Map<string, VersionAtPath[]>;

  constructor(
    private readonly caller: Caller,
    submissions: readonly Submission[],
    versions: readonly VersionAtPath[],
    private readonly histories: VersionHistories,
  ) {
    this.batchSubjects = new Set(submissions.map(({ subject }) => subject));
    this.batchPaths = groupBy(submissions, (file) => pathKey(queryFor(file, file.path)));
    const readable = versions.filter(({ subject }) => can(caller, 'read', subject));
    this.versions = groupBy(readable, pathKey);
  }

  link(submission: Submission): { links: Link[]; faults: Finding[] } {
    const results = [
      ...submission.references.flatMap(
        (reference) => this.byReference(submission, reference) ?? [],
      ),
      ...undeclaredImports(submission).flatMap((name) => this.byPath(submission, name) ?? []),
    ];
    return {
      links: results.filter((result) => 'name' in result),
      faults: results.filter((result) => 'rule' in result),
    };
  }

  private byReference(
    submission: Submission,
    reference: DeclaredReference,
  ): Link | Finding | undefined {
    const { name, subject, version } = reference;
    const history = this.histories.of(subject);
    const isInBatch = subject !== submission.subject && this.batchSubjects.has(subject);
    const isStored = isInBatch || history.entries.some(wasPublished);
    if (!isStored && namesBuiltIn(submission, reference)) return undefined;
    authorize(this.caller, 'read', subject);
    if (isInBatch && (version === undefined || version === history.lastVersion + 1)) {
      return { name, subject, version: null };
    }
    const entry = select(history, version === undefined ? LATEST : { version });
    // A client may look up a schema whose import is deleted. The checks refuse a new one.
    const usable = ['published', isInBatch && 'pending', submission.fromClient && 'deleted'];
    if (entry && usable.includes(entry.state)) return { ...reference, version: entry.version };
    const target = version === undefined ? `"${subject}"` : nameOf({ subject, version });
    return error({
      rule: 'IMPORT_NOT_FOUND',
      ...placeOf(submission, name),
      message: `The reference "${name}" names ${target}, which is ${entry?.state ?? 'not published'}.`,
      fix: 'Name a published version, or submit both files together with POST /proposals.',
    });
  }

  /** An Avro or JSON name that is no contract's path may come through another import. */
  private byPath(submission: Submission, name: string): Link | Finding | undefined {
    const key = pathKey(queryFor(submission, name));
    const versions = this.versions.get(key) ?? [];
    const candidates: Omit<Link, 'name'>[] =
      this.batchPaths.get(key)?.map(({ subject }) => ({ subject, version: null })) ??
      versions.filter(({ state }) => state === 'published').slice(0, 1);
    const [only, ...others] = candidates;
    if (only !== undefined && others.length === 0) {
      return { name, subject: only.subject, version: only.version };
    }
    const place = placeOf(submission, name);
    if (only !== undefined) return ambiguous(name, candidates, place);
    const isRequired = submission.imports.some((one) => one.name === name && !one.isOptional);
    return submission.schemaType === 'PROTOBUF' && isRequired
      ? notFound(name, versions[0], place)
      : undefined;
  }
}

function ambiguous(name: string, candidates: Omit<Link, 'name'>[], place: Place): Finding {
  const subjects = candidates.map(({ subject }) => `"${subject}"`).join(', ');
  const { subject, version } = candidates[0] ?? {};
  const example = JSON.stringify({ name, subject, version: version ?? undefined });
  return error({
    rule: 'IMPORT_AMBIGUOUS',
    ...place,
    message: `Several subjects have the path "${name}": ${subjects}.`,
    fix: `Say which one in "references", such as ${example}.`,
  });
}

function notFound(name: string, pending: VersionAtPath | undefined, place: Place): Finding {
  return error({
    rule: 'IMPORT_NOT_FOUND',
    ...place,
    message:
      pending === undefined
        ? `The import "${name}" was not found: no published contract has that path.`
        : `The import "${name}" is ${nameOf(pending)}, which is still pending.`,
    fix:
      'Publish that file first, name it in "references", ' +
      'or submit both files together with POST /proposals.',
  });
}
