import { hash } from 'node:crypto';
import type { Caller } from '../../model/access.js';
import type { Policies } from '../../policy/policies.js';
import type { Policy } from '../../policy/policy.js';
import { CacheTag } from '../../model/ports.js';
import { findAnnotated, merged } from '../../policy/annotations.js';
import type { BuiltIns } from './built-ins.js';
import { schemaNotFound, unlessInvalid } from '../errors.js';
import { normalizes, type Intake } from '../register/registration-parser.js';
import type { Registered, SchemaRequest } from '../model.js';
import { soughtSubject, type Names } from './subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import type { Shelf } from './published-schema-cache.js';
import type { VersionReads } from './versions.js';

interface Parts {
  store: ConfluentStore;
  policies: Policies;
  shelf: Shelf;
  names: Names;
  builtIns: BuiltIns;
  intake: Intake;
  versions: VersionReads;
}

/** Finds the version that holds a schema. */
export class Lookups {
  constructor(private readonly parts: Parts) {}

  async lookUp(
    caller: Caller,
    name: string,
    request: SchemaRequest,
    deleted: boolean,
  ): Promise<Registered> {
    const { names, versions } = this.parts;
    const named = soughtSubject(name);
    const builtIn = await this.builtIn(named, request);
    if (builtIn !== undefined) return builtIn;
    const subject = await names.forProducer(caller, named, request.schemaType === 'PROTOBUF');
    const own = await this.within(caller, subject, request, deleted);
    if (own !== undefined) return own;
    for (const other of await names.fallbacks(caller, subject)) {
      // There, the same references may mean other schemas, or none.
      const found = await this.within(caller, other, request, deleted).catch(unlessInvalid);
      if (found !== undefined) return found;
    }
    await versions.requireSubject(subject, deleted);
    throw schemaNotFound();
  }

  /** A client's copy of a built-in file needs no review, because ours is served in its place. */
  async builtIn(subject: string, { schemaType }: SchemaRequest): Promise<Registered | undefined> {
    const { shelf, names, builtIns } = this.parts;
    const isBuiltIn = schemaType === 'PROTOBUF' && (await shelf.isBuiltIn(subject));
    return isBuiltIn && (await names.isReviewed(subject)) ? builtIns.get(subject) : undefined;
  }

  /** The versions with an id that hold the request's schema, whatever their annotations. */
  async holders(
    caller: Caller,
    subject: string,
    request: SchemaRequest,
    policy: Policy,
  ): Promise<Registered[]> {
    const { store, shelf, intake } = this.parts;
    const { schemaType, schema } = request;
    if (schema.trim() === '' || (await shelf.roster(subject)).length === 0) return [];
    const references = await intake.references(caller, subject, request);
    const frame = JSON.stringify([schemaType, references, normalizes(request, policy)]);
    const key = `holders ${policy.review} ${hash('sha256', frame + schema)}`;
    return store.cached(CacheTag.subject(subject), key, async () =>
      shelf.present(await intake.holders(await intake.offer(subject, request, references, policy))),
    );
  }

  /** Tries the annotations as they are sent, and then as a registration would store them. */
  private async within(
    caller: Caller,
    subject: string,
    request: SchemaRequest,
    deleted: boolean,
  ): Promise<Registered | undefined> {
    const policy = await this.parts.policies.inForce(subject);
    const holders = (await this.holders(caller, subject, request, policy)).filter(
      (holder) => !holder.disabled && (deleted || !holder.deleted),
    );
    const isReviewed = policy.review === 'required';
    const asSent = findAnnotated(holders, request, isReviewed);
    if (asSent !== undefined || holders.length === 0) return asSent;
    const previous = await this.parts.shelf.latest(subject);
    return findAnnotated(holders, merged(policy.confluent, request, previous), isReviewed);
  }
}
