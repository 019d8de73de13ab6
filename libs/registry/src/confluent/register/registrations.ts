import { retag, TagError, tagsOf } from '#libs/formats';
import { ChecksFailed } from '../../checks/version-checks.js';
import { authorize, type Caller } from '../../model/access.js';
import { Refusal } from '../../model/errors.js';
import { parseSubject } from '../../model/subject.js';
import type { Annotations, Contract, RuleSet } from '../../model/types.js';
import { addsAnnotations, overlayRuleSets, withVersion } from '../../policy/annotations.js';
import type { Policy } from '../../policy/policy.js';
import type { Registry } from '../../registry.js';
import { eraseReplaced } from '../delete/erasure.js';
import {
  ConfluentRefusal,
  ErrorCode,
  inConfluentTerms,
  invalidSchema,
  requireMode,
  unlessInvalid,
} from '../errors.js';
import type { ParsedRegistration, Registered, Retagging, SchemaRequest } from '../model.js';
import type { ConfluentStore } from '../ports.js';
import type { MessageLayouts } from '../read/message-layouts.js';
import { isUsable, type PublishedSchemaCache } from '../read/published-schema-cache.js';
import type { SchemaLookups } from '../read/schema-lookups.js';
import type { SubjectResolver } from '../read/subject-resolver.js';
import type { VersionAddress, VersionReads } from '../read/versions.js';
import type { ReviewNotices } from '../review-notices.js';
import type { CompatibilityChecks } from './compatibility.js';
import { answers, findAnnotated, findExistingVersion } from './existing-version.js';
import type { RegistrationParser } from './registration-parser.js';

interface Parts extends Pick<Registry, 'submissions' | 'importer'> {
  store: ConfluentStore;
  publishedSchemas: PublishedSchemaCache;
  subjectResolver: SubjectResolver;
  parser: RegistrationParser;
  versions: VersionReads;
  lookups: SchemaLookups;
  checks: CompatibilityChecks;
  notices: ReviewNotices;
  layouts: MessageLayouts;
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
    const found = await this.findOrAdd(caller, name, request);
    return request.id === undefined ? this.parts.layouts.forProducer(found, request) : found;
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
    return this.findOrAdd(caller, base.subject, {
      // Preparing the version replaces this 0 with its number.
      ...withVersion({ metadata: request.metadata ?? base.metadata, ruleSet }, 0),
      schemaType,
      schema,
      references,
      version: newVersion,
      normalize: false,
      retagging,
    });
  }

  private async findOrAdd(
    caller: Caller,
    name: string,
    request: SchemaRequest,
  ): Promise<Registered> {
    const { subjectResolver, lookups } = this.parts;
    const named = parseSubject(name);
    const isPlain = request.id === undefined;
    const builtIn = isPlain ? await lookups.builtIn(caller, named, request) : undefined;
    if (builtIn !== undefined) return builtIn;
    const isProtobuf = request.schemaType === 'PROTOBUF';
    const { subject, policy } = await subjectResolver.forProducer(
      caller,
      named,
      isPlain && isProtobuf,
    );
    const asksForAny = isPlain && request.version === undefined && !request.retagging;
    const known =
      (asksForAny ? await lookups.byPaths(caller, { subject, policy }, request) : undefined) ??
      (await this.known(caller, subject, request, policy));
    if (known !== undefined) return known;

    requireMode(subject, policy, isPlain ? 'change' : 'import');
    const parsed = await this.parse(
      caller,
      subject,
      await this.completed(subject, request),
      policy,
    );
    const contract = await (request.id === undefined
      ? this.submit(caller, request, parsed)
      : this.import(caller, request.id, request, parsed));
    const [registered] = this.parts.publishedSchemas.present([contract]);
    if (registered !== undefined) return registered;
    throw await this.parts.notices.refusal('The schema', contract.proposalId ?? 0);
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

  /** Gives the version that holds the schema: published, pending or rejected, old or new. */
  private async submit(
    caller: Caller,
    request: SchemaRequest,
    parsed: ParsedRegistration,
  ): Promise<Contract> {
    const { store, submissions, publishedSchemas, parser } = this.parts;
    const originals = await parser.originalsOf(parsed);
    const before = await publishedSchemas.listVersions(parsed.subject);
    const { added, unchanged } = await submissions
      .write(caller, [parsed], {
        description: "Registered through Confluent's API, as Kafka clients do.",
        findExisting: (reader, version) =>
          findExistingVersion(reader, request, parsed, version, originals),
      })
      .catch((cause: unknown) => this.refuse(cause));
    const replaced = before.find(({ id, deleted }) => deleted && id === added[0]?.id);
    if (replaced) await store.transaction((writer) => eraseReplaced(writer, caller, replaced));
    return [...added, ...unchanged][0] as Contract;
  }

  private async refuse(cause: unknown): Promise<never> {
    const [failed] =
      cause instanceof ChecksFailed && cause.code !== 'policy-violation' ? cause.failed : [];
    if (failed === undefined) inConfluentTerms(cause);
    throw new ConfluentRefusal(
      ErrorCode.incompatible,
      `Schema being registered is incompatible with an earlier schema for subject "${failed.row.subject}", ` +
        `details: [${(await this.parts.checks.messages(failed)).join(', ')}]`,
    );
  }

  private async import(
    caller: Caller,
    id: number,
    { version = 0 }: SchemaRequest,
    parsed: ParsedRegistration,
  ): Promise<Contract> {
    const { importer } = this.parts;
    authorize(caller, 'administer', parsed.subject);
    const schema = await importer.read(parsed).catch(inConfluentTerms);
    if (schema.compiled instanceof Refusal && !resemblesSchema(parsed))
      inConfluentTerms(schema.compiled);
    return importer.save(caller, schema, { id, version: version > 0 ? version : undefined });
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
    const registration = await parser.parse(caller, subject, request, policy);
    if (request.retagging === undefined) return registration;
    const { add, remove, propagate } = request.retagging;
    const { schemaType, canonical } = await parser.compile(registration);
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

/** No registry would have taken a text that fails even this. */
function resemblesSchema({ schemaType, text }: ParsedRegistration): boolean {
  if (schemaType === 'PROTOBUF') return /\b(message|enum|service)\s+\w+\s*\{/.test(text);
  try {
    return typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}
