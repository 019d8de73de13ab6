import { retag, TagError, tagsOf } from '#libs/formats';
import { authorize, type Caller } from '../../model/access.js';
import type { Contract, RuleSet } from '../../model/types.js';
import type { Policies } from '../../policy/policies.js';
import type { Policy } from '../../policy/policy.js';
import { parseSubject } from '../../model/subject.js';
import {
  addsAnnotations,
  findAnnotated,
  overlayRuleSets,
  withVersion,
} from '../../policy/annotations.js';
import { answers, type Enrolment } from './existing-version.js';
import { invalidSchema, notPermitted, refuseIfReadOnly, unlessInvalid } from '../errors.js';
import { notInImportMode, type Importer } from '../../transfer/version-importer.js';
import type { RegistrationParser, ParsedRegistration } from './registration-parser.js';
import type { SchemaLookups } from '../read/schema-lookups.js';
import type { Annotations, Registered, Retagging, SchemaRequest } from '../model.js';
import type { SubjectResolver } from '../read/subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import type { ReviewNotices } from '../review-notices.js';
import { isUsable, type PublishedSchemaCache } from '../read/published-schema-cache.js';
import type { VersionAddress, VersionReads } from '../read/versions.js';

interface Parts {
  store: ConfluentStore;
  policies: Policies;
  publishedSchemas: PublishedSchemaCache;
  subjectResolver: SubjectResolver;
  parser: RegistrationParser;
  versions: VersionReads;
  lookups: SchemaLookups;
  enrolment: Enrolment;
  importer: Importer;
  notices: ReviewNotices;
}

/** Asks for a version again, with other tags, metadata or rules. */
export interface TagRequest extends Annotations {
  retagging: Retagging;
  newVersion?: number;
  rulesToMerge: RuleSet | null;
  rulesToRemove: string[];
}

/** Gives a schema's id, or else refuses: under review, a new schema only opens a proposal. */
export class Registrations {
  constructor(private readonly parts: Parts) {}

  async register(caller: Caller, name: string, request: SchemaRequest): Promise<Registered> {
    const { policies, subjectResolver, lookups } = this.parts;
    const named = parseSubject(name);
    const isPlain = request.id === undefined;
    const builtIn = isPlain ? await lookups.builtIn(named, request) : undefined;
    if (builtIn !== undefined) return builtIn;
    const isProtobuf = request.schemaType === 'PROTOBUF';
    const subject = await subjectResolver.forProducer(caller, named, isPlain && isProtobuf);
    const policy = await policies.inForce(subject);
    const known = await this.known(caller, subject, request, policy);
    if (known !== undefined) return known;

    const contract = await this.write(caller, subject, request, policy);
    const [registered] = this.parts.publishedSchemas.present([contract]);
    if (registered !== undefined) return registered;
    throw await this.parts.notices.refusal('The schema', contract.proposalId ?? 0);
  }

  async tag(caller: Caller, address: VersionAddress, request: TagRequest): Promise<Registered> {
    const base = await this.parts.versions.get(caller, address);
    authorize(caller, 'propose', base.subject);
    const { rulesToMerge, rulesToRemove, newVersion, retagging } = request;
    const editsRules = rulesToMerge !== null || rulesToRemove.length > 0;
    const latest = editsRules ? await this.parts.publishedSchemas.latest(base.subject) : undefined;
    const ruleSet = editsRules
      ? overlayRuleSets([latest?.ruleSet, rulesToMerge], rulesToRemove)
      : request.ruleSet;
    const { schemaType, schema, references } = base;
    return this.register(caller, base.subject, {
      // The number is put right when it is given.
      ...withVersion({ metadata: request.metadata ?? base.metadata, ruleSet }, 0),
      schemaType,
      schema,
      references,
      version: newVersion,
      normalize: false,
      retagging,
    });
  }

  /** What is live is answered from the cache, to any reader and in any mode. */
  private async known(
    caller: Caller,
    subject: string,
    request: SchemaRequest,
    policy: Policy,
  ): Promise<Registered | undefined> {
    if (request.retagging !== undefined || addsAnnotations(policy.confluent)) return undefined;
    const { lookups, publishedSchemas } = this.parts;
    const { id, version } = request;
    const latest =
      version === undefined ? undefined : (await publishedSchemas.latest(subject))?.version;
    // What is wrong with a schema is said later, since an import may take it all the same.
    const all = await lookups
      .versionsWithSchema(caller, subject, request, policy)
      .catch(unlessInvalid);
    const versions = (all ?? []).filter(
      (found) =>
        isUsable(found) &&
        (id ?? found.id) === found.id &&
        (answers(request, found.version, latest) || (id === found.id && version === found.version)),
    );
    return findAnnotated(versions, request, policy.review === 'required');
  }

  private async write(
    caller: Caller,
    subject: string,
    sent: SchemaRequest,
    policy: Policy,
  ): Promise<Contract> {
    const { store, parser, importer, enrolment } = this.parts;
    const { id } = sent;
    refuseIfReadOnly(subject, policy);
    if (id !== undefined && policy.mode !== 'IMPORT') throw notInImportMode(subject);
    if (id === undefined && policy.mode === 'IMPORT') {
      throw notPermitted(`Subject ${subject} is not in read-write mode`);
    }
    const request = await this.completed(subject, sent);
    const registration = await this.parse(caller, subject, request, policy);
    if (id !== undefined) return importer.import(caller, registration, { ...request, id });
    const application = {
      caller,
      request,
      registration,
      candidate: await parser.compile(registration),
    };
    return store.transaction((writer) => enrolment.enrol(writer, application));
  }

  /** A request without a text is for the latest version's, with other annotations. */
  private async completed(subject: string, request: SchemaRequest): Promise<SchemaRequest> {
    if (request.schema.trim() !== '') return request;
    const latest = await this.parts.publishedSchemas.latest(subject);
    if (latest === undefined) throw invalidSchema('Empty schema');
    const { schemaType, schema, references } = latest;
    return { ...request, schemaType, schema, references };
  }

  private async parse(
    caller: Caller,
    subject: string,
    request: SchemaRequest,
    policy: Policy,
  ): Promise<ParsedRegistration> {
    const { parser, publishedSchemas } = this.parts;
    const references = await parser.references(caller, subject, request);
    const registration = await parser.parse(subject, request, references, policy);
    if (request.retagging === undefined) return registration;
    const { add, remove, propagate } = request.retagging;
    const { schemaType, canonical } = (await parser.compile(registration)).schema;
    const latest = propagate ? await publishedSchemas.latest(subject) : undefined;
    const carried = latest?.schemaType === schemaType ? tagsOf(schemaType, latest.schema) : [];
    try {
      const text = retag(schemaType, canonical, { add, remove, carried });
      return { ...registration, text, matchMode: 'text' };
    } catch (cause) {
      throw cause instanceof TagError ? invalidSchema(cause.message) : cause;
    }
  }
}
