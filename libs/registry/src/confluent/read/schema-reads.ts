import type { ClientLanguage } from '#libs/formats';
import type { Caller } from '../../model/access.js';
import { CacheTag } from '../../model/ports.js';
import { schemaNotFound } from '../errors.js';
import type { Listed, Registered } from '../model.js';
import type { ConfluentStore } from '../ports.js';
import { GUID, type IdAddress, type IdReads } from './ids.js';
import { layoutId, layoutOfGuid, splitId } from './layout-ids.js';
import type { MessageLayouts } from './message-layouts.js';
import type { PublishedSchemaCache } from './published-schema-cache.js';

/** Reads a schema by what a record holds: a stored id or guid, or that of a layout. */
export class SchemaReads {
  constructor(
    private readonly store: ConfluentStore,
    private readonly stored: IdReads,
    private readonly layouts: MessageLayouts,
    private readonly publishedSchemas: PublishedSchemaCache,
  ) {}

  get(caller: Caller, address: IdAddress): Promise<Registered> {
    const { id, layout } = splitId(address.id);
    if (layout === undefined) return this.stored.get(caller, address);
    return this.stored
      .get(caller, { ...address, id })
      .then((found) => this.inLayout(found, layout, address.id));
  }

  async versionsWithId(caller: Caller, address: IdAddress, deleted: boolean): Promise<Listed[]> {
    const { id, layout } = splitId(address.id);
    if (layout !== undefined) await this.get(caller, address);
    return this.stored.versionsWithId(caller, { ...address, id }, deleted);
  }

  lastId(found: Registered): Promise<number> {
    return this.stored.lastId(found);
  }

  async byGuid(caller: Caller, given: string): Promise<Registered> {
    const { guid, layout } = await this.splitGuid(given);
    const found = await this.stored.byGuid(caller, guid);
    return layout === undefined ? found : this.inLayout(found, layout, given);
  }

  async idsOf(caller: Caller, given: string): Promise<{ context: string; id: number }[]> {
    const { guid, layout } = await this.splitGuid(given);
    const ids = await this.stored.idsOf(caller, guid);
    if (layout === undefined || ids.length === 0) return ids;
    if (!(await this.layouts.inLayout(await this.stored.byGuid(caller, guid), layout))) return [];
    return ids.flatMap(({ context, id }) => {
      const laidOut = layoutId(id, layout);
      return laidOut === undefined ? [] : { context, id: laidOut };
    });
  }

  /** The schema in the format that was asked for, and as that client must have it to count right. */
  async formatted(
    caller: Caller,
    found: Registered,
    format?: string,
    client?: ClientLanguage,
  ): Promise<Registered> {
    return (
      (await this.layouts.forConsumer(found, format?.toLowerCase(), client)) ??
      this.publishedSchemas.formatted(caller, found, format)
    );
  }

  private async inLayout(
    found: Registered,
    layout: number,
    sought: number | string,
  ): Promise<Registered> {
    const laidOut = await this.layouts.inLayout(found, layout);
    if (laidOut === undefined) throw schemaNotFound(sought);
    return laidOut;
  }

  private async splitGuid(given: string): Promise<{ guid: string; layout?: number }> {
    const guid = GUID.test(given)
      ? await this.store.cached(CacheTag.published, `nearest guid ${given}`, () =>
          this.store.queries.nearestGuid(given),
        )
      : undefined;
    return guid === undefined ? { guid: given } : { guid, layout: layoutOfGuid(given, guid) };
  }
}
