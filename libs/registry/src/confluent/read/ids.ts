import { authorizeUnnamed, can, type Caller } from '../../model/access.js';
import { CacheTag } from '../../model/ports.js';
import { contextOf, DEFAULT_CONTEXT, splitSubject } from '../../model/subject.js';
import { schemaNotFound } from '../errors.js';
import type { Listed, Registered } from '../model.js';
import { possibleSubject, type SubjectResolver } from './subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import type { PublishedSchemaCache } from './published-schema-cache.js';

export const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export interface IdAddress {
  id: number;
  /** A subject that holds the id, a context (`:.payments:`), or empty for the default context. */
  subject: string;
}

/** Reads by id and by guid. Each takes a grant on one of the subjects that hold the schema. */
export class IdReads {
  constructor(
    private readonly store: ConfluentStore,
    private readonly publishedSchemas: PublishedSchemaCache,
    private readonly subjectResolver: SubjectResolver,
  ) {}

  async get(caller: Caller, address: IdAddress): Promise<Registered> {
    return this.load(await this.versionWithId(caller, address), address.id);
  }

  async versionsWithId(caller: Caller, address: IdAddress, deleted: boolean): Promise<Listed[]> {
    const { subject } = await this.versionWithId(caller, address);
    const versions =
      (await this.publishedSchemas.versionsWithId(contextOf(subject), address.id)) ?? [];
    return versions.filter(
      (each) => (deleted || !each.deleted) && can(caller, 'read', each.subject),
    );
  }

  lastId({ subject }: Registered): Promise<number> {
    return this.store.queries.lastId(contextOf(subject));
  }

  async byGuid(caller: Caller, guid: string): Promise<Registered> {
    return this.load(firstReadable(caller, await this.versionsWithGuid(guid), guid), guid);
  }

  async idsOf(caller: Caller, guid: string): Promise<{ context: string; id: number }[]> {
    const ids = new Map<string, number>();
    for (const { subject, id } of (await this.versionsWithGuid(guid)) ?? []) {
      if (can(caller, 'read', subject)) ids.set(contextOf(subject), id);
    }
    return Array.from(ids, ([context, id]) => ({ context, id }));
  }

  /** The version may have been erased, and its number given again, since it was listed. */
  private async load(listed: Listed, sought: number | string): Promise<Registered> {
    const found = await this.publishedSchemas.get(listed);
    if (found?.id !== listed.id) throw schemaNotFound(sought);
    return found;
  }

  private async versionWithId(caller: Caller, { id, subject: hint }: IdAddress): Promise<Listed> {
    if (/\p{Cc}/u.test(hint)) throw schemaNotFound(id);
    const named = hint === '' ? undefined : possibleSubject(hint);
    const subject = named === undefined ? hint : await this.subjectResolver.aliased(named);
    if (named !== undefined) {
      const own = await this.versionIn(subject, id);
      if (own && can(caller, 'read', subject)) return own;
      for (const other of await this.subjectResolver.fallbacks(caller, subject)) {
        const found = await this.versionIn(other, id);
        if (found !== undefined) return found;
      }
    }
    const { context, name } = splitSubject(subject);
    if (name === '' || context === DEFAULT_CONTEXT) {
      return firstReadable(caller, await this.publishedSchemas.versionsWithId(context, id), id);
    }
    // A qualified subject must hold the id. Another replica may just have given it to that one.
    const versions = await this.store.queries.versionsWithId(context, id);
    const own = versions.find((found) => found.subject === subject);
    return firstReadable(caller, own && [own], id);
  }

  private async versionIn(subject: string, id: number): Promise<Listed | undefined> {
    const versions = await this.publishedSchemas.versionsWithId(contextOf(subject), id);
    return versions?.find((found) => found.subject === subject);
  }

  private async versionsWithGuid(guid: string): Promise<Listed[] | undefined> {
    if (!GUID.test(guid)) return undefined;
    return this.store.cached(CacheTag.published, `guid ${guid}`, async () => {
      const versions = await this.store.queries.versionsWithGuid(guid);
      return versions.length === 0 ? undefined : versions;
    });
  }
}

function firstReadable(
  caller: Caller,
  versions: readonly Listed[] | undefined,
  sought: number | string,
): Listed {
  const found = versions?.find(({ subject }) => can(caller, 'read', subject));
  if (found !== undefined) return found;
  const subjects = versions?.map(({ subject }) => subject) ?? [];
  authorizeUnnamed(caller, 'read', subjects, `Schema ${sought} is in`);
  throw schemaNotFound(sought);
}
