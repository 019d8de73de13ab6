import { tagsOf, type SchemaTags } from '#libs/formats';
import { can, type Caller } from '../../model/access.js';
import type { BuiltIns } from './built-ins.js';
import { schemaNotFound, subjectNotFound, versionNotFound } from '../errors.js';
import {
  isAmong,
  LATEST_NUMBER,
  sliced,
  type Deletedness,
  type Listed,
  type Registered,
  type Slice,
} from '../model.js';
import { soughtSubject, type SubjectResolver } from './subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import type { PublishedSchemaCache } from './published-schema-cache.js';

export interface VersionAddress {
  subject: string;
  version: number;
  /** Whether a soft-deleted version counts. */
  deleted: boolean;
}

/** Reads by subject. */
export class VersionReads {
  constructor(
    private readonly store: ConfluentStore,
    private readonly publishedSchemas: PublishedSchemaCache,
    private readonly subjectResolver: SubjectResolver,
    private readonly builtIns: BuiltIns,
  ) {}

  /** A disabled version is served by number, since old records may need it as an import. */
  async get(caller: Caller, address: VersionAddress): Promise<Registered> {
    const { version, deleted } = address;
    const name = soughtSubject(address.subject);
    if (await this.subjectResolver.isBuiltIn(caller, name)) {
      const file = await this.builtIns.get(name);
      if (version === file.version || version === LATEST_NUMBER) return file;
    }
    const { subject } = await this.subjectResolver.forProducer(caller, name, true);
    const own = await this.find(subject, address);
    if (own !== undefined) return own;
    for (const other of await this.subjectResolver.fallbacks(caller, subject)) {
      const found = await this.find(other, address);
      if (found !== undefined) return found;
    }
    await this.requireSubject(subject, deleted);
    throw versionNotFound(version);
  }

  async list(caller: Caller, name: string, which: Deletedness, slice: Slice): Promise<Listed[]> {
    const { subject } = await this.subjectResolver.forProducer(caller, soughtSubject(name), true);
    await this.requireSubject(subject, which !== 'live');
    const listed = await this.publishedSchemas.listVersions(subject);
    const chosen = listed.filter((entry) => isAmong(which, entry));
    return sliced(chosen, slice);
  }

  /** The newest version whose metadata has all of `properties`. */
  async withMetadata(
    caller: Caller,
    name: string,
    properties: [key: string, value: string][],
    deleted: boolean,
  ): Promise<Registered> {
    const subject = await this.subjectResolver.follow(caller, soughtSubject(name));
    await this.requireSubject(subject, deleted);
    const entry = (await this.publishedSchemas.listVersions(subject)).findLast((candidate) => {
      const own = candidate.metadata?.properties;
      if (own === undefined || candidate.disabled || (candidate.deleted && !deleted)) return false;
      return properties.every(([key, value]) => own[key] === value);
    });
    const found = entry && (await this.publishedSchemas.get(entry));
    if (found === undefined) throw schemaNotFound();
    return found;
  }

  /** The ids of the schemas that refer to a version. */
  async referencedBy(caller: Caller, address: VersionAddress, slice: Slice): Promise<number[]> {
    const target = await this.get(caller, { ...address, deleted: true });
    const ids = (await this.store.queries.referrers([target]))
      .filter(({ state }) => address.deleted || state === 'published')
      .filter(({ subject }) => can(caller, 'read', subject))
      .flatMap(({ id }) => id ?? []);
    const sorted = [...new Set(ids)].sort((a, b) => a - b);
    return sliced(sorted, slice);
  }

  /** The records and fields that carry one of the `wanted` inline tags; `*` stands for any. */
  tagsOf({ schemaType, schema }: Registered, wanted: readonly string[]): SchemaTags[] {
    return tagsOf(schemaType, schema).filter(
      ({ tags }) => wanted.includes('*') || tags.some((tag) => wanted.includes(tag)),
    );
  }

  async requireSubject(subject: string, deleted: boolean): Promise<void> {
    const listed = await this.publishedSchemas.listVersions(subject);
    if (!listed.some((entry) => deleted || !entry.deleted)) throw subjectNotFound(subject);
  }

  private async find(
    subject: string,
    { version, deleted }: VersionAddress,
  ): Promise<Registered | undefined> {
    const found = await (version === LATEST_NUMBER
      ? this.publishedSchemas.latest(subject)
      : this.publishedSchemas.get({ subject, version }));
    return deleted || !found?.deleted ? found : undefined;
  }
}
