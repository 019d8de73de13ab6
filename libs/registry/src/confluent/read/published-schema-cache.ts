import {
  withPlainExponents,
  type Rendering,
  type SchemaEngine,
  type SchemaType,
} from '#libs/formats';
import { authorizeUnnamed, reachOf, type Caller } from '../../model/access.js';
import { UnusableSchema, type CompiledSchemaCache } from '../../compile/compiled-schema-cache.js';
import type { Contract, VersionKey } from '../../model/types.js';
import { CacheTag } from '../../model/ports.js';
import { contextOf } from '../../model/subject.js';
import { relativeTo } from '../../model/identity.js';
import type { BuiltIns } from './built-ins.js';
import { LATEST_NUMBER, type Listed, type Registered } from '../model.js';
import type { ConfluentStore, ListedWithMetadata } from '../ports.js';

const RENDERINGS: Record<SchemaType, Rendering[]> = {
  PROTOBUF: ['serialized', 'ignore_extensions'],
  AVRO: ['resolved'],
  JSON: [],
};

/** Live, and not disabled: what `latest` and a producer may find. */
export const isUsable = ({ deleted, disabled }: Listed): boolean => !deleted && !disabled;

export function pick<Item extends Listed>(listed: Item[], version: number): Item | undefined {
  if (version === LATEST_NUMBER) return listed.findLast(isUsable);
  return listed.findLast((entry) => entry.version === version);
}

/**
 * The versions that have an id, from the cache. While one is cached, the same object comes back.
 * Nothing here knows of grants, unless it takes a caller.
 */
export class PublishedSchemaCache {
  constructor(
    private readonly store: ConfluentStore,
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
    private readonly builtIns: BuiltIns,
  ) {}

  listVersions(subject: string): Promise<ListedWithMetadata[]> {
    return this.store.cached(CacheTag.subject(subject), 'confluent versions', () =>
      this.store.queries.listVersions(subject),
    );
  }

  /** An id that is not known is asked for again, since another replica may just have given it. */
  versionsWithId(context: string, id: number): Promise<Listed[] | undefined> {
    return this.store.cached(CacheTag.id(context, id), 'versions', async () => {
      const versions = await this.store.queries.versionsWithId(context, id);
      return versions.length === 0 ? undefined : versions;
    });
  }

  get(key: VersionKey): Promise<Registered | undefined> {
    return this.store.cached(CacheTag.subject(key.subject), `confluent ${key.version}`, async () =>
      this.present(await this.store.reader.contracts([key])).at(0),
    );
  }

  async latest(subject: string): Promise<Registered | undefined> {
    const entry = pick(await this.listVersions(subject), LATEST_NUMBER);
    return entry && this.get(entry);
  }

  /** Whether the subject is only the name of a built-in import. */
  async isBuiltIn(subject: string): Promise<boolean> {
    return this.builtIns.has(subject) && (await this.listVersions(subject)).length === 0;
  }

  /** Leaves out every version that was never published, so that none of them is served. */
  present(contracts: readonly Contract[]): Registered[] {
    return contracts.flatMap((contract) => {
      const { subject, version, id, guid, schemaType, metadata, ruleSet, publishedAt } = contract;
      if (id === null || publishedAt === null) return [];
      const { canonical, digest, disabled, state, retiredAt } = contract;
      const references = [
        ...contract.references.map((reference) => relativeTo(contextOf(subject), reference)),
        ...this.builtIns.referencesOf(contract),
      ];
      const schema = schemaType === 'PROTOBUF' ? withPlainExponents(canonical) : canonical;
      const content = { schemaType, schema, references, metadata, ruleSet, digest };
      const deleted = state === 'deleted';
      return [
        { subject, version, id, guid, ...content, deleted, disabled, publishedAt, retiredAt },
      ];
    });
  }

  /** A format that the schema's type does not have gives the text. */
  async formatted(caller: Caller, found: Registered, format?: string): Promise<Registered> {
    const rendering = RENDERINGS[found.schemaType].find((name) => name === format?.toLowerCase());
    if (rendering === undefined) return found;
    if (rendering === 'resolved' && reachOf(caller, 'read') !== 'everything') {
      const sources = await this.store.reader.sources([found]);
      const subjects = sources.map(({ subject }) => subject);
      authorizeUnnamed(caller, 'read', subjects, 'This schema refers to');
    }
    const key = `confluent ${rendering} ${found.version} ${found.guid} ${found.deleted}`;
    return this.store.cached(CacheTag.subject(found.subject), key, async () => {
      try {
        const schema = found.compiled ?? (await this.schemas.one(this.store.reader, found));
        return { ...found, schema: await this.engine.render(schema, rendering) };
      } catch (cause) {
        if (cause instanceof UnusableSchema) return found;
        throw cause;
      }
    });
  }
}
