import { hash } from 'node:crypto';
import {
  FILE_LAYOUT,
  mayCountDifferently,
  type ClientLanguage,
  type Reading,
  type Schema,
  type SchemaEngine,
} from '#libs/formats';
import { UnusableSchema, type CompiledSchemaCache } from '../../compile/compiled-schema-cache.js';
import { CacheTag } from '../../model/ports.js';
import { contextOf, nameOf } from '../../model/subject.js';
import { notPermitted } from '../errors.js';
import type { Registered, SchemaRequest } from '../model.js';
import type { ConfluentStore } from '../ports.js';
import { layoutGuid, layoutId, splitId } from './layout-ids.js';

/**
 * A Protobuf record names its message by indexes, and clients disagree on whether a map takes one.
 * A version's own id counts as it always has. A producer that counts otherwise gets the id of
 * another layout of the same version, in which every consumer counts as that producer does.
 */
export class MessageLayouts {
  constructor(
    private readonly store: ConfluentStore,
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  /** The version under the id that the sender of `request` is to write in its records. */
  async forProducer(found: Registered, request: SchemaRequest): Promise<Registered> {
    if (!hasLayouts(found)) return found;
    const { schema: text, normalize, client } = request;
    const key = `producer ${normalize} ${client} ${hash('sha256', text)}`;
    const laidOut = await this.cached(found, key, async (schema) => {
      const first = await this.firstWithId(found);
      const layouts = await this.engine.layoutsFor(schema, first, { text, normalize, client });
      const layout = layouts.find((each) => each === 'stored' || layoutId(found.id, each));
      return typeof layout === 'number' ? this.inLayout(found, layout) : layout && found;
    });
    if (laidOut !== undefined) return laidOut;
    throw notPermitted(
      `The schema is ${nameOf(found)}, but no id counts its nested messages as this client does, ` +
        'so its records would be read as other messages. Generate the code from the published ' +
        'file, or declare the nested messages before the maps.',
    );
  }

  /** Undefined if the version has no such layout. */
  async inLayout(found: Registered, layout: number): Promise<Registered | undefined> {
    const id = layoutId(found.id, layout);
    if (id === undefined || layout > FILE_LAYOUT || !hasLayouts(found)) return undefined;
    const laidOut = await this.cached(found, `layout ${layout}`, async (schema) => {
      const text = await this.render(found, schema, { layout, serialized: false });
      const guid = layoutGuid(found.guid, layout);
      return text === undefined ? undefined : { ...found, id, guid, schema: text };
    });
    return laidOut === found ? undefined : laidOut;
  }

  /** The text or descriptor in which `client` counts right, where it is not the stored one. */
  async forConsumer(
    found: Registered,
    format?: string,
    client?: ClientLanguage,
  ): Promise<Registered | undefined> {
    const { layout = 'stored' } = splitId(found.id);
    const serialized = format === 'serialized';
    if (layout === 'stored' && (client !== 'go' || format || !hasLayouts(found))) return undefined;
    // The other formats would lose the layout.
    if (layout !== 'stored' && !serialized) return found;
    return this.cached(found, `consumer ${serialized} ${client}`, async (schema) => {
      const text = await this.render(found, schema, { layout, serialized, client });
      return { ...found, schema: text ?? found.schema };
    });
  }

  private async render(
    found: Registered,
    schema: Schema,
    reading: Reading,
  ): Promise<string | undefined> {
    const first = reading.layout === FILE_LAYOUT ? await this.firstWithId(found) : schema;
    return this.engine.renderLayout(schema, first, reading);
  }

  /** Files that place their maps differently can share an id, so the first of them speaks for it. */
  private async firstWithId(found: Registered): Promise<Schema> {
    const { queries, reader } = this.store;
    const first = await queries.firstVersionWithId(contextOf(found.subject), splitId(found.id).id);
    return this.schemas.one(reader, first ?? found);
  }

  /** A version that does not compile is served as it was imported. */
  private cached(
    found: Registered,
    what: string,
    make: (schema: Schema) => Promise<Registered | undefined>,
  ): Promise<Registered | undefined> {
    const key = `confluent ${what} ${found.version} ${found.guid} ${found.deleted}`;
    return this.store.cached(CacheTag.subject(found.subject), key, async () => {
      try {
        return await make(await this.schemas.one(this.store.reader, found));
      } catch (cause) {
        if (cause instanceof UnusableSchema) return found;
        throw cause;
      }
    });
  }
}

function hasLayouts({ schemaType, schema, compiled }: Registered): boolean {
  return schemaType === 'PROTOBUF' && compiled === undefined && mayCountDifferently(schema);
}
