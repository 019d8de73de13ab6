import {
  CacheTag,
  contextOf,
  splitSubject,
  type ConfluentQueries,
  type Contract,
  type Listed,
  type ListedWithMetadata,
  type PathQuery,
  type PolicyRecord,
  type VersionAtPath,
  type Reader,
  type Source,
  type StoredVersion,
  type VersionKey,
} from '#libs/registry';
import { PostgresConfluentStore } from '../confluent/index.js';
import { PostgresConfluentQueries } from '../confluent/queries.js';
import type { Database } from '../database/index.js';
import { PostgresReader } from '../registry/postgres-reader.js';
import { orCopy } from './fallback.js';
import type { ServedIds } from './served-ids.js';

/** An API replica's store. Whatever a read by id asks of it outlasts the database. */
export class ServingStore extends PostgresConfluentStore {
  override readonly reader: Reader;
  override readonly queries: ConfluentQueries;

  constructor(
    database: Database,
    private readonly served: ServedIds,
  ) {
    super(database);
    this.reader = new ServingReader(database, served);
    this.queries = new ServingQueries(database, served);
  }

  override cached<Value>(tag: string, key: string, load: () => Promise<Value>): Promise<Value> {
    this.served.ids.use(tag);
    return super.cached(tag, key, load);
  }
}

class ServingReader extends PostgresReader {
  constructor(
    database: Database,
    private readonly served: ServedIds,
  ) {
    super(database.reads);
  }

  override contracts(keys: readonly VersionKey[]): Promise<Contract[]> {
    const asked = super.contracts(keys);
    return orCopy(asked, this.served, () => {
      const found = keys.flatMap((key) => this.served.ids.version(key) ?? []);
      if (found.length < keys.length) return undefined;
      // The copy does not follow a subject's retirement, so the database has the last word.
      const subjects = keys.map(({ subject }) => CacheTag.subject(subject));
      asked.then(
        () => this.served.uncache(subjects),
        () => undefined,
      );
      return { answer: found.map(({ contract }) => contract), tags: found.map(({ tag }) => tag) };
    });
  }

  override sources(keys: readonly VersionKey[]): Promise<Source[]> {
    return orCopy(super.sources(keys), this.served, () => {
      const found = this.served.ids.withImports(keys);
      const answer = found?.map(({ contract }) => ({ ...contract, artifact: null }));
      // Without its artifact a schema is compiled again, which is slower than a slow database.
      return answer && { answer, tags: 'only in an outage' };
    });
  }

  /** A built-in import may have a published copy at its path, which is then served in its place. */
  override versionsAtPath(paths: readonly PathQuery[]): Promise<VersionAtPath[]> {
    return orCopy(super.versionsAtPath(paths), this.served, () => {
      if (!paths.every(({ path }) => this.served.options.hasBuiltInName(path))) return undefined;
      const answer = paths.flatMap((query) =>
        this.served
          .search(
            ({ subject, path }) => path === query.path && contextOf(subject) === query.context,
          )
          .map(({ subject, version, state, publishedAt: since }) => ({
            ...query,
            subject,
            version,
            state,
            since,
          })),
      );
      return { answer, tags: 'only in an outage' };
    });
  }

  override policyRecords(scopes: readonly string[]): Promise<Map<string, PolicyRecord>> {
    return orCopy(super.policyRecords(scopes), this.served, () => {
      const { policies } = this.served;
      const answer = new Map<string, PolicyRecord>();
      for (const scope of scopes) {
        const record = policies?.get(scope);
        if (record) answer.set(scope, record);
      }
      return policies && { answer, tags: scopes.map(CacheTag.policy) };
    });
  }
}

class ServingQueries extends PostgresConfluentQueries {
  constructor(
    database: Database,
    private readonly served: ServedIds,
  ) {
    super(database.reads);
  }

  override async versionsWithId(context: string, id: number): Promise<Listed[]> {
    const versions = await this.ofId(
      super.versionsWithId(context, id),
      context,
      id,
      oneForEachSubject,
    );
    if (versions.length > 0) await this.served.keep({ context, id });
    return versions;
  }

  override firstVersionWithId(context: string, id: number): Promise<StoredVersion | undefined> {
    return this.ofId(super.firstVersionWithId(context, id), context, id, ([first]) => first);
  }

  override async versionsWithGuid(guid: string): Promise<Listed[]> {
    const versions = await orCopy(super.versionsWithGuid(guid), this.served, () => {
      const found = this.served.search((version) => version.guid === guid.toLowerCase());
      if (found.length === 0) return undefined;
      return { answer: found.map(toListed).sort(inListingOrder), tags: [] };
    });
    const keep = ({ subject, id }: Listed): Promise<void> =>
      this.served.keep({ context: contextOf(subject), id });
    await Promise.all(versions.map(keep));
    return versions;
  }

  override nearestGuid(guid: string): Promise<string | undefined> {
    return orCopy(super.nearestGuid(guid), this.served, () => {
      const start = guid.slice(0, -2).toLowerCase();
      const [found] = this.served.search((version) => version.guid.startsWith(start));
      return found && { answer: found.guid, tags: [] };
    });
  }

  override lastId(context: string): Promise<number> {
    return orCopy(super.lastId(context), this.served, () => {
      const answer = this.served.lastIds.get(context);
      return answer === undefined ? undefined : { answer, tags: 'only in an outage' };
    });
  }

  override subjectsInOtherContexts(name: string): Promise<string[]> {
    return orCopy(super.subjectsInOtherContexts(name), this.served, () => {
      const { subjects } = this.served;
      const answer = [...(subjects ?? [])]
        .filter((subject) => subject !== name && splitSubject(subject).name === name)
        .sort((a, b) => compare(contextOf(a), contextOf(b)));
      return subjects && { answer, tags: 'only in an outage' };
    });
  }

  override hasVersions(subject: string): Promise<boolean> {
    return orCopy(super.hasVersions(subject), this.served, () => {
      const [copied] = this.served.ids.filter((version) => version.subject === subject);
      if (copied) return { answer: true, tags: [copied.tag] };
      return this.isOnlyBuiltIn(subject)
        ? { answer: false, tags: [CacheTag.subject(subject)] }
        : undefined;
    });
  }

  override listVersions(subject: string): Promise<ListedWithMetadata[]> {
    return orCopy(super.listVersions(subject), this.served, () => {
      return this.isOnlyBuiltIn(subject)
        ? { answer: [], tags: [CacheTag.subject(subject)] }
        : undefined;
    });
  }

  /** A built-in import is served under its own name, unless a subject of that name has versions. */
  private isOnlyBuiltIn(subject: string): boolean {
    const { subjects, options } = this.served;
    return options.hasBuiltInName(subject) && subjects?.has(subject) === false;
  }

  private ofId<Answer>(
    asked: Promise<Answer>,
    context: string,
    id: number,
    answerFrom: (versions: Contract[]) => Answer,
  ): Promise<Answer> {
    return orCopy(asked, this.served, () => {
      const tag = CacheTag.id(context, id);
      const versions = this.served.ids.versionsWithId(tag)?.map(({ contract }) => contract);
      return versions && { answer: answerFrom(versions), tags: [tag] };
    });
  }
}

// These give the copy's versions in the order of the queries that they stand in for.

function oneForEachSubject(versions: readonly Contract[]): Listed[] {
  const bestLast = versions
    .map(toListed)
    .sort((a, b) => compare(b.deleted, a.deleted) || a.version - b.version);
  const best = new Map(bestLast.map((listed) => [listed.subject, listed]));
  return [...best.values()].sort(inListingOrder);
}

function inListingOrder(a: Listed, b: Listed): number {
  return (
    compare(contextOf(a.subject), contextOf(b.subject)) ||
    compare(a.deleted, b.deleted) ||
    compare(a.subject, b.subject) ||
    a.version - b.version
  );
}

function toListed({ subject, version, id, state, disabled }: Contract): Listed {
  return { subject, version, id: id as number, deleted: state === 'deleted', disabled };
}

function compare<Value extends string | boolean>(a: Value, b: Value): number {
  return Number(a > b) - Number(a < b);
}
