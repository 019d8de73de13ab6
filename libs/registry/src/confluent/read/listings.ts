import { can, reachOf, shareOf, type Caller } from '../../model/access.js';
import { CacheTag } from '../../model/ports.js';
import { DEFAULT_CONTEXT, splitSubject } from '../../model/subject.js';
import { sliced, type Deletedness, type Registered, type Slice } from '../model.js';
import { parsePrefix, possibleSubject } from './subject-resolver.js';
import type { ConfluentStore, ListingQuery, NameRange } from '../ports.js';
import type { PublishedSchemaCache } from './published-schema-cache.js';

export interface Listing extends Slice {
  /** It may start with a context, or with `:*:` for all of them. */
  subjectPrefix: string;
  which: Deletedness;
}

export interface SchemaListing extends Listing {
  latestOnly: boolean;
  /** Also lists the subjects that the aliases with that prefix stand for. */
  aliases: boolean;
}

export interface Aliased extends Registered {
  aliases?: string[];
}

/** Lists across subjects, within the caller's grants. */
export class Listings {
  constructor(
    private readonly store: ConfluentStore,
    private readonly publishedSchemas: PublishedSchemaCache,
  ) {}

  subjects(caller: Caller, listing: Listing): Promise<string[]> {
    const query = queryOf(caller, listing);
    return this.store.cached(CacheTag.published, `confluent ${JSON.stringify(query)}`, () =>
      this.store.queries.subjectNames(query),
    );
  }

  async schemas(caller: Caller, listing: SchemaListing): Promise<Aliased[]> {
    const query = queryOf(caller, listing);
    const aliases = listing.aliases ? await this.aliasesIn(caller, query) : undefined;
    const contracts = await this.store.queries.versions({
      ...query,
      latestOnly: listing.latestOnly,
      including: [...(aliases?.keys() ?? [])],
    });
    return this.publishedSchemas
      .present(contracts)
      .map((found) => ({ ...found, aliases: aliases?.get(found.subject) }));
  }

  async contexts(caller: Caller, prefix: string, slice: Slice): Promise<string[]> {
    const reach = reachOf(caller, 'read');
    const named = (await this.store.queries.contexts()).filter(
      (name) => shareOf(reach, name) !== 'none',
    );
    const all = [...new Set([DEFAULT_CONTEXT, ...named])].filter((name) => name.startsWith(prefix));
    return sliced(all, slice);
  }

  registryId(): Promise<string> {
    return this.store.queries.registryId();
  }

  /** By the subject that they stand for. */
  private async aliasesIn(caller: Caller, range: NameRange): Promise<Map<string, string[]>> {
    const aliases = new Map<string, string[]>();
    for (const [scope, { confluent }] of await this.store.queries.policiesSetting('alias')) {
      const { context, name } = splitSubject(scope);
      const isInRange = (range.context ?? context) === context && name.startsWith(range.prefix);
      if (name === '' || !isInRange || !can(caller, 'read', scope)) continue;
      const target = possibleSubject(confluent?.alias ?? '', context);
      if (target !== undefined) aliases.set(target, [...(aliases.get(target) ?? []), scope]);
    }
    return aliases;
  }
}

function queryOf(caller: Caller, { subjectPrefix, which, offset, limit }: Listing): ListingQuery {
  // No subject holds a control character, and the database refuses one of them.
  const range = parsePrefix(subjectPrefix.replaceAll('\0', '\u0001'));
  return { ...range, reach: reachOf(caller, 'read'), which, offset, limit };
}
