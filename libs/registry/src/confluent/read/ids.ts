import { can, type Caller } from '../../model/access.js';
import { Refusal } from '../../model/errors.js';
import { CacheTag } from '../../model/ports.js';
import { contextOf, DEFAULT_CONTEXT, splitSubject } from '../../model/subject.js';
import { schemaNotFound } from '../errors.js';
import type { Listed, Registered } from '../model.js';
import { possibleSubject, type Names } from './subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import type { Shelf } from './published-schema-cache.js';

const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export interface IdAddress {
  id: number;
  /** A subject that holds the id, a context (`:.payments:`), or empty for the default context. */
  subject: string;
}

/** Reads by id and by guid. Each takes a grant on one of the subjects that hold the schema. */
export class IdReads {
  constructor(
    private readonly store: ConfluentStore,
    private readonly shelf: Shelf,
    private readonly names: Names,
  ) {}

  async get(caller: Caller, address: IdAddress): Promise<Registered> {
    const holder = await this.holder(caller, address);
    return stillHeld(holder, await this.shelf.get(holder), address.id);
  }

  async holders(caller: Caller, address: IdAddress, deleted: boolean): Promise<Listed[]> {
    const { subject } = await this.holder(caller, address);
    const holders = (await this.shelf.holders(contextOf(subject), address.id)) ?? [];
    return holders.filter(
      (each) => (deleted || !each.deleted) && can(caller, 'read', each.subject),
    );
  }

  lastId({ subject }: Registered): Promise<number> {
    return this.store.queries.lastId(contextOf(subject));
  }

  async byGuid(caller: Caller, guid: string): Promise<Registered> {
    const holder = firstReadable(caller, await this.holdersOfGuid(guid), guid);
    return stillHeld(holder, await this.shelf.get(holder), guid);
  }

  async idsOf(caller: Caller, guid: string): Promise<{ context: string; id: number }[]> {
    const ids = new Map<string, number>();
    for (const { subject, id } of (await this.holdersOfGuid(guid)) ?? []) {
      if (can(caller, 'read', subject)) ids.set(contextOf(subject), id);
    }
    return Array.from(ids, ([context, id]) => ({ context, id }));
  }

  private async holder(caller: Caller, { id, subject: hint }: IdAddress): Promise<Listed> {
    if (hint === '')
      return firstReadable(caller, await this.shelf.holders(DEFAULT_CONTEXT, id), id);
    if (/\p{Cc}/u.test(hint)) throw schemaNotFound(id);
    const named = possibleSubject(hint);
    const subject = named === undefined ? hint : await this.names.aliased(named);
    if (named !== undefined) {
      const own = await this.holderIn(subject, id);
      if (own && can(caller, 'read', subject)) return own;
      for (const other of await this.names.fallbacks(caller, subject)) {
        const found = await this.holderIn(other, id);
        if (found !== undefined) return found;
      }
    }
    const { context, name } = splitSubject(subject);
    if (name === '' || context === DEFAULT_CONTEXT) {
      return firstReadable(caller, await this.shelf.holders(context, id), id);
    }
    // A qualified subject must hold the id. Another replica may just have given it to that one.
    const holders = await this.store.queries.holdersOfId(context, id);
    const own = holders.find((holder) => holder.subject === subject);
    return firstReadable(caller, own && [own], id);
  }

  private async holderIn(subject: string, id: number): Promise<Listed | undefined> {
    const holders = await this.shelf.holders(contextOf(subject), id);
    return holders?.find((holder) => holder.subject === subject);
  }

  private async holdersOfGuid(guid: string): Promise<Listed[] | undefined> {
    if (!GUID.test(guid)) return undefined;
    return this.store.cached(CacheTag.published, `guid ${guid}`, async () => {
      const holders = await this.store.queries.holdersOfGuid(guid);
      return holders.length === 0 ? undefined : holders;
    });
  }
}

function stillHeld(
  holder: Listed,
  found: Registered | undefined,
  sought: number | string,
): Registered {
  if (found?.id !== holder.id) throw schemaNotFound(sought);
  return found;
}

function firstReadable(
  caller: Caller,
  holders: readonly Listed[] | undefined,
  sought: number | string,
): Listed {
  if (holders === undefined) throw schemaNotFound(sought);
  const holder = holders.find(({ subject }) => can(caller, 'read', subject));
  if (holder !== undefined) return holder;
  throw new Refusal(
    'forbidden',
    `Schema ${sought} is in subjects that ${caller.name} may not read. Ask an admin for a grant.`,
  );
}
