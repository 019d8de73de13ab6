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
import type { Intake, Offer } from './registration-parser.js';
import type { Lookups } from '../read/schema-lookups.js';
import type { Annotations, Registered, Retagging, SchemaRequest } from '../model.js';
import type { Names } from '../read/subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import type { ReviewNotices } from '../review-notices.js';
import { isUsable, type Shelf } from '../read/published-schema-cache.js';
import type { VersionAddress, VersionReads } from '../read/versions.js';

interface Parts {
  store: ConfluentStore;
  policies: Policies;
  shelf: Shelf;
  names: Names;
  intake: Intake;
  versions: VersionReads;
  lookups: Lookups;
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
    const { policies, names, lookups } = this.parts;
    const named = parseSubject(name);
    const isPlain = request.id === undefined;
    const builtIn = isPlain ? await lookups.builtIn(named, request) : undefined;
    if (builtIn !== undefined) return builtIn;
    const isProtobuf = request.schemaType === 'PROTOBUF';
    const subject = await names.forProducer(caller, named, isPlain && isProtobuf);
    const policy = await policies.inForce(subject);
    const known = await this.known(caller, subject, request, policy);
    if (known !== undefined) return known;

    const contract = await this.write(caller, subject, request, policy);
    const [registered] = this.parts.shelf.present([contract]);
    if (registered !== undefined) return registered;
    throw await this.parts.notices.refusal('The schema', contract.proposalId ?? 0);
  }

  async tag(caller: Caller, address: VersionAddress, request: TagRequest): Promise<Registered> {
    const base = await this.parts.versions.get(caller, address);
    authorize(caller, 'propose', base.subject);
    const { rulesToMerge, rulesToRemove, newVersion, retagging } = request;
    const editsRules = rulesToMerge !== null || rulesToRemove.length > 0;
    const latest = editsRules ? await this.parts.shelf.latest(base.subject) : undefined;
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
    const { lookups, shelf } = this.parts;
    const { id, version } = request;
    const latest = version === undefined ? undefined : (await shelf.latest(subject))?.version;
    // What is wrong with a schema is said later, since an import may take it all the same.
    const all = await lookups.holders(caller, subject, request, policy).catch(unlessInvalid);
    const holders = (all ?? []).filter(
      (holder) =>
        isUsable(holder) &&
        (id ?? holder.id) === holder.id &&
        (answers(request, holder.version, latest) ||
          (id === holder.id && version === holder.version)),
    );
    return findAnnotated(holders, request, policy.review === 'required');
  }

  private async write(
    caller: Caller,
    subject: string,
    sent: SchemaRequest,
    policy: Policy,
  ): Promise<Contract> {
    const { store, intake, importer, enrolment } = this.parts;
    const { id } = sent;
    refuseIfReadOnly(subject, policy);
    if (id !== undefined && policy.mode !== 'IMPORT') throw notInImportMode(subject);
    if (id === undefined && policy.mode === 'IMPORT') {
      throw notPermitted(`Subject ${subject} is not in read-write mode`);
    }
    const request = await this.completed(subject, sent);
    const offer = await this.offer(caller, subject, request, policy);
    if (id !== undefined) return importer.import(caller, offer, { ...request, id });
    const application = { caller, request, offer, candidate: await intake.compile(offer) };
    return store.transaction((writer) => enrolment.enrol(writer, application));
  }

  /** A request without a text is for the latest version's, with other annotations. */
  private async completed(subject: string, request: SchemaRequest): Promise<SchemaRequest> {
    if (request.schema.trim() !== '') return request;
    const latest = await this.parts.shelf.latest(subject);
    if (latest === undefined) throw invalidSchema('Empty schema');
    const { schemaType, schema, references } = latest;
    return { ...request, schemaType, schema, references };
  }

  private async offer(
    caller: Caller,
    subject: string,
    request: SchemaRequest,
    policy: Policy,
  ): Promise<Offer> {
    const { intake, shelf } = this.parts;
    const references = await intake.references(caller, subject, request);
    const offer = await intake.offer(subject, request, references, policy);
    if (request.retagging === undefined) return offer;
    const { add, remove, propagate } = request.retagging;
    const { schemaType, canonical } = (await intake.compile(offer)).schema;
    const latest = propagate ? await shelf.latest(subject) : undefined;
    const carried = latest?.schemaType === schemaType ? tagsOf(schemaType, latest.schema) : [];
    try {
      const text = retag(schemaType, canonical, { add, remove, carried });
      return { ...offer, text, likeness: 'text' };
    } catch (cause) {
      throw cause instanceof TagError ? invalidSchema(cause.message) : cause;
    }
  }
}
