import { hash } from 'node:crypto';
import type { Caller } from '../../model/access.js';
import type { Policies } from '../../policy/policies.js';
import type { Policy } from '../../policy/policy.js';
import { CacheTag } from '../../model/ports.js';
import { contextOf, withContext } from '../../model/subject.js';
import type { Reference } from '../../model/types.js';
import { annotationsFor } from '../../policy/annotations.js';
import { findAnnotated } from '../register/existing-version.js';
import type { BuiltIns } from './built-ins.js';
import { schemaNotFound, unlessInvalid } from '../errors.js';
import { normalizes, type RegistrationParser } from '../register/registration-parser.js';
import type { Registered, SchemaRequest } from '../model.js';
import {
  possibleSubject,
  soughtSubject,
  type ProducerSubject,
  type SubjectResolver,
} from './subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import type { MessageLayouts } from './message-layouts.js';
import type { PublishedSchemaCache } from './published-schema-cache.js';
import type { VersionReads } from './versions.js';

interface Parts {
  store: ConfluentStore;
  policies: Policies;
  publishedSchemas: PublishedSchemaCache;
  subjectResolver: SubjectResolver;
  builtIns: BuiltIns;
  parser: RegistrationParser;
  versions: VersionReads;
  layouts: MessageLayouts;
}

/** Finds the version that holds a schema. */
export class SchemaLookups {
  constructor(private readonly parts: Parts) {}

  async lookUp(
    caller: Caller,
    name: string,
    request: SchemaRequest,
    deleted: boolean,
  ): Promise<Registered> {
    const { subjectResolver, versions, layouts } = this.parts;
    const named = soughtSubject(name);
    const builtIn = await this.builtIn(caller, named, request);
    if (builtIn !== undefined) return builtIn;
    const { subject, policy } = await subjectResolver.forProducer(
      caller,
      named,
      request.schemaType === 'PROTOBUF',
    );
    const own =
      (await this.byPaths(caller, { subject, policy }, request, deleted)) ??
      (await this.within(caller, subject, request, deleted, policy));
    if (own !== undefined) return layouts.forProducer(own, request);
    for (const other of await subjectResolver.fallbacks(caller, subject)) {
      // There, the same references may mean other schemas, or none.
      const found = await this.within(caller, other, request, deleted).catch(unlessInvalid);
      if (found !== undefined) return layouts.forProducer(found, request);
    }
    await versions.requireSubject(subject, deleted);
    throw schemaNotFound();
  }

  /** A client's copy of a built-in file needs no review, because ours is served in its place. */
  async builtIn(
    caller: Caller,
    subject: string,
    { schemaType }: SchemaRequest,
  ): Promise<Registered | undefined> {
    const { subjectResolver, builtIns } = this.parts;
    const isBuiltIn =
      schemaType === 'PROTOBUF' && (await subjectResolver.isBuiltIn(caller, subject));
    return isBuiltIn && (await subjectResolver.isReviewed(subject))
      ? builtIns.get(subject)
      : undefined;
  }

  /**
   * A producer names a Protobuf file by its path, which a later subject may have taken as its name.
   * This reads every such name in the request as the contract that had the path first.
   */
  async byPaths(
    caller: Caller,
    { subject, policy }: ProducerSubject,
    request: SchemaRequest,
    deleted = false,
  ): Promise<Registered | undefined> {
    const mayNamePath = policy.review === 'required' || request.references.length > 0;
    if (request.schemaType !== 'PROTOBUF' || !mayNamePath) return undefined;
    const { subjectResolver } = this.parts;
    const references: Reference[] = [];
    for (const reference of request.references) {
      const named = possibleSubject(reference.subject, contextOf(subject));
      const holder = named && (await subjectResolver.shadowedBy(caller, named));
      references.push(holder ? { ...reference, subject: withContext(holder) } : reference);
    }
    const holder = await subjectResolver.shadowedBy(caller, subject);
    if (!holder && references.every((to, index) => to === request.references[index])) {
      return undefined;
    }
    const asked = { ...request, references };
    return this.within(caller, holder ?? subject, asked, deleted).catch(unlessInvalid);
  }

  /** The versions with an id that hold the request's schema, whatever their annotations. */
  async versionsWithSchema(
    caller: Caller,
    subject: string,
    request: SchemaRequest,
    policy: Policy,
    purpose: 'lookup' | 'default' = 'default',
  ): Promise<Registered[]> {
    const { store, publishedSchemas, parser } = this.parts;
    const { schemaType, schema } = request;
    if (schema.trim() === '' || (await publishedSchemas.listVersions(subject)).length === 0)
      return [];
    const references = await parser.references(caller, subject, request);
    const frame = JSON.stringify([schemaType, references, normalizes(request, policy)]);
    const mode = references.length > 0 ? purpose : 'default';
    const key = `versions with schema ${policy.review} ${mode} ${hash('sha256', frame + schema)}`;
    return store.cached(CacheTag.subject(subject), key, async () => {
      const parsed = await parser.parse(caller, subject, request, policy);
      const matchMode = parsed.matchMode === 'default' ? mode : parsed.matchMode;
      return publishedSchemas.present(await parser.versionsWithSchema({ ...parsed, matchMode }));
    });
  }

  /** Tries the annotations as they are sent, and then as a registration would store them. */
  private async within(
    caller: Caller,
    subject: string,
    request: SchemaRequest,
    deleted: boolean,
    known?: Policy,
  ): Promise<Registered | undefined> {
    const policy = known ?? (await this.parts.policies.inForce(subject));
    const all = await this.versionsWithSchema(caller, subject, request, policy, 'lookup');
    const versions = all.filter((found) => !found.disabled && (deleted || !found.deleted));
    const isReviewed = policy.review === 'required';
    const asSent = findAnnotated(versions, request, isReviewed);
    if (asSent !== undefined || versions.length === 0) return asSent;
    const previous = await this.parts.publishedSchemas.latest(subject);
    return findAnnotated(versions, annotationsFor(policy.confluent, request, previous), isReviewed);
  }
}
