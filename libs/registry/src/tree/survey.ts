import type { Finding, Schema } from '#libs/formats';
import { groupBy } from '../model/group-by.js';
import type { Reader } from '../model/ports.js';
import { LATEST } from '../model/selector.js';
import { contextOf, splitSubject } from '../model/subject.js';
import type { Progress } from '../model/types.js';
import { pathSetter, select } from '../model/version-history.js';
import type { PreparedVersion } from '../publish/prepare.js';
import {
  inOneContext,
  namesToFind,
  typesOnlyIn,
  type Declarations,
  type Declarer,
  type MayName,
  type PublishedDeclarer,
} from './declarations.js';
import type { FileChange } from './importers.js';
import type { PathQuery, TreeFile } from './ports.js';
import type { Retirement } from './retirement.js';

/** All that one proposal does to the current tree. */
export interface TreeChanges {
  versions: readonly PreparedVersion[];
  retirements: readonly Retirement[];
  mayName: MayName;
  /** Some of its files do not compile, so the tree that it would leave is not known. */
  isPartial?: boolean;
  onProgress?: (progress: Progress) => void;
}

/** By context and name. */
type NameIndex<File> = ReadonlyMap<string, { file: File }[]>;

export type PathHolder = Pick<TreeFile, 'subject' | 'path' | 'schemaType' | 'fingerprint'>;

const NEIGHBOURS_COMPARED = 10;

/** Where the names of a proposal's files are declared, before it and after it. */
export class Survey {
  private readonly addedByName: NameIndex<Declarer>;
  private readonly publishedByName: NameIndex<PublishedDeclarer>;
  private readonly versionOf: Map<string, PreparedVersion>;
  /** By context, type and path: the files that are there once the proposal is merged, in order. */
  private readonly atPath: Map<string, PathHolder[]>;
  /** By subject: its place in the proposal. Followers, whose texts are not new, come first. */
  private readonly ranks: Map<string, number>;
  /** The subjects whose published files the proposal replaces or retires. */
  readonly replaced: Set<string>;

  private constructor(
    readonly changes: TreeChanges,
    /** These two are by subject. */
    readonly added: ReadonlyMap<string, Declarer>,
    readonly previous: ReadonlyMap<string, Declarer>,
    readonly published: readonly PublishedDeclarer[],
    holders: readonly TreeFile[],
  ) {
    this.addedByName = byName([...added.values()], ({ names }) => [...names.keys()]);
    this.publishedByName = byName(published, ({ everDeclared }) => everDeclared);
    this.ranks = new Map(changes.versions.map((v, n) => [v.row.subject, v.follows ? -1 : n]));
    this.replaced = new Set([...added.keys(), ...changes.retirements.map((r) => r.latest.subject)]);
    this.versionOf = new Map(changes.versions.map((version) => [version.row.subject, version]));
    const staying = holders.filter(
      ({ subject, path }) =>
        !this.replaced.has(subject) || added.get(subject)?.schema.path === path,
    );
    this.atPath = groupBy<PathHolder>(
      [...staying, ...changes.versions.map(({ row }) => row)],
      pathKey,
    );
  }

  /** It takes one statement, however many files there are. */
  static async of(reader: Reader, declarations: Declarations, all: TreeChanges): Promise<Survey> {
    // Of several versions of one subject, the last is its file in the tree.
    const versions = [...new Map(all.versions.map((each) => [each.row.subject, each])).values()];
    const { retirements } = all;
    const added = new Map<string, Declarer>();
    for (const { row, schema } of versions) {
      added.set(row.subject, await declarations.of(row, schema));
    }
    const previous = await declarations.ofStored(reader, [
      ...versions.flatMap(({ history }) => (!history.retired && select(history, LATEST)) || []),
      ...retirements.map(({ latest }) => latest),
    ]);
    const { declarers, holders } = await declarations.find(reader, {
      names: namesToFind([...added.values(), ...previous.values()]),
      paths: versions.flatMap(pathsToFind),
    });
    return new Survey({ ...all, versions }, added, previous, declarers, holders);
  }

  /** A version that is not its subject's newest leaves the current tree as it is. */
  fileChanges(): FileChange[] {
    const { versions, retirements, isPartial } = this.changes;
    if (isPartial) return [];
    const changeOf = (
      { history: { subject, isImported }, policy }: PreparedVersion | Retirement,
      after: FileChange['after'],
    ): FileChange => {
      return { subject, isImported, policy, before: this.previous.get(subject)?.schema, after };
    };
    return [
      ...versions
        .filter(({ row, history }) => row.version > (select(history, LATEST)?.version ?? 0))
        // One that imports a retired subject has a finding for that already.
        .filter(({ imports }) => !imports.some(({ isRetired }) => isRetired))
        .map((one) => changeOf(one, { schema: one.schema, references: one.row.references })),
      ...retirements.map((one) => changeOf(one, null)),
    ];
  }

  /** The files that may have taken what a replaced or retired file no longer declares. */
  destinationsOf(subject: string): Schema[] {
    const [before, after] = [this.previous.get(subject), this.added.get(subject)];
    if (before === undefined) return [];
    const left = typesOnlyIn(before, after);
    const copies = after ? [] : [...this.added.values()].filter((file) => isCopy(file, before));
    // Topics that carry one message each have a copy. One that drops it has not moved it.
    const published = this.staying(before, left).filter(
      ({ schema }) => !after || [before.schema, schema].every(isProtoFile),
    );
    const files = [...lookUp(this.addedByName, before, left), ...copies, ...published];
    return files.map((file) => (after ? file : this.inTree(file)).schema);
  }

  /** Types are followed into every file, whoever asks. What a hidden one holds is not told. */
  withoutSecrets(finding: Finding, ownPath: string): Finding {
    const hidden = this.published
      .filter(({ file }) => !this.replaced.has(file.subject) && !this.changes.mayName(file))
      .some(({ file: { path } }) => path !== ownPath && finding.message.includes(`"${path}"`));
    if (!hidden) return finding;
    const { rule, breaks, severity } = finding;
    const message = `A type of "${ownPath}" moves to another contract, and was compared with it.`;
    const fix = 'Keep the type in this file, or ask someone who may read that contract.';
    return { rule, breaks, severity, message, fix, path: ownPath };
  }

  /** The other files that take one of its names once the proposal is merged, each pair once. */
  rivalsOf(file: Declarer): Declarer[] {
    const rankOf = ({ subject }: Declarer): number => this.ranks.get(subject) ?? 0;
    const names = [...file.names.keys()];
    const siblings = lookUp(this.addedByName, file, names).filter(
      (one) => rankOf(one) < rankOf(file),
    );
    return [...this.staying(file, names), ...siblings.slice(0, NEIGHBOURS_COMPARED)];
  }

  /** The first file at a path, among those of the same context and type as `file`. */
  holderOf(path: string, file: PathHolder): PathHolder | undefined {
    return this.atPath.get(pathKey({ ...file, path }))?.[0];
  }

  /** The files that a type of this one has left, whether they are retired or left behind. */
  formerHomesOf(file: Declarer): PublishedDeclarer[] {
    const own = this.previous.get(file.subject);
    const version = this.versionOf.get(file.subject);
    const homes = typesOnlyIn(file).flatMap((name) => {
      const known = lookUp(this.publishedByName, file, [name]);
      const leftBehind = own?.names.has(name) ? (version?.leavesBehind ?? []) : [];
      const former = known.filter(
        (other) => !declaresNow(other, name) || leftBehind.includes(other.subject),
      );
      // One that is moving now is compared with its old self, which knows better.
      return former.length < known.length && !own?.names.has(name) ? [] : former;
    });
    return [...new Set(homes)];
  }

  /** A version that is merged after a higher one leaves that one in the tree. */
  private inTree(file: Declarer): Declarer {
    const latest = this.previous.get(file.subject);
    return latest && latest.version > file.version ? latest : file;
  }

  private staying(file: Declarer, names: readonly string[]): PublishedDeclarer[] {
    return lookUp(this.publishedByName, file, names).filter(
      (other) => !this.replaced.has(other.subject) && names.some((n) => declaresNow(other, n)),
    );
  }
}

function declaresNow({ file, names }: PublishedDeclarer, name: string): boolean {
  return !file.retired && names.has(name);
}

function isProtoFile({ path }: Schema): boolean {
  return path.endsWith('.proto');
}

function isCopy(a: Declarer, b: Declarer): boolean {
  return inOneContext(a, b) && a.schema.fingerprint === b.schema.fingerprint;
}

/** Kafka clients name an imported file's subject by its path, so a new subject's name counts too. */
function pathsToFind({ row, history }: PreparedVersion): PathQuery[] {
  const { subject, path, schemaType } = row;
  const isProtobuf = schemaType === 'PROTOBUF';
  if (!isProtobuf && pathSetter(history, row.version)?.path === path && row.version > 1) return [];
  const paths = isProtobuf ? new Set([path, splitSubject(subject).name]) : [path];
  return [...paths].map((each) => ({ context: contextOf(subject), path: each, schemaType }));
}

const pathKey = ({ subject, schemaType, path }: PathHolder): string =>
  `${contextOf(subject)} ${schemaType} ${path}`;

const keyOf = ({ subject }: Declarer, name: string): string => `${contextOf(subject)} ${name}`;

function byName<File extends Declarer>(
  files: readonly File[],
  namesOf: (file: File) => string[],
): NameIndex<File> {
  const entries = files.flatMap((file) =>
    namesOf(file).map((name) => ({ key: keyOf(file, name), file })),
  );
  return groupBy(entries, ({ key }) => key);
}

/** The other files of the asker's context with one of the names. */
function lookUp<File extends Declarer>(
  index: NameIndex<File>,
  asker: Declarer,
  names: readonly string[],
): File[] {
  const files = names.flatMap((name) => index.get(keyOf(asker, name)) ?? []).map((e) => e.file);
  return [...new Set(files)].filter(({ subject }) => subject !== asker.subject);
}
