import { cleanText, type SchemaEngine } from '#libs/formats';
import { authorize, type Caller } from '../../model/access.js';
import { summarize } from '../../model/findings.js';
import { UnusableSchema, type CompiledSchemaCache } from '../../compile/compiled-schema-cache.js';
import { LIMITS } from '../../model/limits.js';
import { loadContract, loadHistories } from '../../model/loading.js';
import type { Contract, Reference } from '../../model/types.js';
import { contextScope } from '../../policy/policies.js';
import type { Policy } from '../../policy/policy.js';
import { contextOf, splitSubject } from '../../model/subject.js';
import type { Candidate, Compiler } from '../../compile/compiler.js';
import type { Submission } from '../../compile/submission.js';
import { relativeTo } from '../../model/identity.js';
import type { VersionHistories } from '../../model/version-history.js';
import { ConfluentRefusal, ErrorCode, invalidSchema } from '../errors.js';
import { LATEST_NUMBER, type SchemaRequest } from '../model.js';
import { possibleSubject, type SubjectResolver } from '../read/subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import { pick, type PublishedSchemaCache } from '../read/published-schema-cache.js';

const ANNOTATION_BYTES = 256 * 1024;
const BASE64 = /^[\w+/=\r\n]+$/;

/** A client's schema on its way into one subject, with its references pinned. */
export interface ParsedRegistration extends Submission {
  references: Reference[];
  /** Of the subjects that it refers to. */
  histories: VersionHistories;
  /** What a version must share with it. By default a reviewed one needs only the meaning. */
  matchMode: 'meaning' | 'default' | 'text';
}

export function normalizes({ normalize }: SchemaRequest, policy: Policy): boolean {
  // Under review every form finds the one contract, and a new one goes to review as it was sent.
  if (policy.review === 'required' || policy.mode === 'IMPORT') return false;
  return normalize || policy.confluent.normalize === true;
}

/** Turns what a client sends into what the core compiles. */
export class RegistrationParser {
  constructor(
    private readonly store: ConfluentStore,
    private readonly engine: SchemaEngine,
    private readonly steps: { compiler: Compiler; schemas: CompiledSchemaCache },
    private readonly publishedSchemas: PublishedSchemaCache,
    private readonly subjectResolver: SubjectResolver,
  ) {}

  /** Gives the stored subjects that are referred to. A built-in file needs no reference. */
  async references(caller: Caller, subject: string, request: SchemaRequest): Promise<Reference[]> {
    const isProtobuf = request.schemaType === 'PROTOBUF';
    const context = contextOf(subject);
    const byName = new Map<string, Reference>();
    for (const reference of request.references) {
      const named = possibleSubject(reference.subject, context);
      if (named === undefined) throw unresolved(reference);
      if (byName.has(reference.name)) continue;
      const isBuiltIn = this.engine.isBuiltIn(request.schemaType, reference.name);
      if (isBuiltIn && (await this.publishedSchemas.isBuiltIn(named))) continue;
      const target = isProtobuf ? await this.subjectResolver.ownerOfPath(caller, named) : named;
      authorize(caller, 'read', target);
      const pinned = await this.pinned({ ...reference, subject: target });
      const isSpeltOut = target === named && reference.subject.startsWith(contextScope(context));
      byName.set(reference.name, isSpeltOut ? { ...pinned, spelling: reference.subject } : pinned);
    }
    return [...byName.values()];
  }

  /** As in Confluent's registry, only a reference resolves an import. */
  async parse(
    subject: string,
    request: SchemaRequest,
    references: Reference[],
    policy: Policy,
  ): Promise<ParsedRegistration> {
    const { schemaType, schema } = request;
    requireWithin(LIMITS.fileBytes, 'The schema', schema);
    const annotations = JSON.stringify([request.metadata, request.ruleSet]);
    requireWithin(ANNOTATION_BYTES, 'The metadata with the rule set', annotations);
    const isReviewed = policy.review === 'required';
    // It has no text of its own to be told apart by.
    const isDescriptor = schemaType === 'PROTOBUF' && BASE64.test(schema);
    const registration: ParsedRegistration = {
      subject,
      schemaType,
      path: await this.pathOf(subject),
      text: cleanText(schema),
      references,
      imports: [],
      faults: [],
      firstImportWins: !isReviewed,
      fromClient: true,
      histories: await loadHistories(
        this.store.reader,
        references.map((reference) => reference.subject),
      ),
      matchMode: isReviewed || isDescriptor ? 'meaning' : 'default',
    };
    return normalizes(request, policy) ? this.normalized(registration) : registration;
  }

  async compile(registration: ParsedRegistration): Promise<Candidate> {
    const file = { submission: registration, links: registration.references, faults: [] };
    const plan = { files: [file], superseded: [], histories: registration.histories };
    const { candidates, faults } = await orInvalid(
      this.steps.compiler.compile(this.store.reader, plan),
    );
    const [candidate] = candidates;
    if (candidate !== undefined) return candidate;
    throw invalidSchema(summarize(faults.get(registration.subject)?.slice(0, 1) ?? []));
  }

  /** The subject's versions, in any state, that hold the offer. This spares protoc where it can. */
  async versionsWithSchema(registration: ParsedRegistration): Promise<Contract[]> {
    const { subject, text } = registration;
    const { queries } = this.store;
    const sameText = text.includes('\0')
      ? []
      : await queries.findMatchingVersions(subject, { text });
    const known = sameText.find((match) => hasSameTypeAndReferences(registration, match));
    const fingerprint = known?.fingerprint ?? (await this.fingerprintOf(registration));
    const matches = await queries.findMatchingVersions(subject, { fingerprint });
    if (matches.length === 0 || (registration.matchMode === 'meaning' && matches.length === 1))
      return matches;
    return sameSchemaAmong(
      matches,
      registration,
      (known ?? (await this.compile(registration)).schema).canonical,
    );
  }

  private async fingerprintOf(registration: ParsedRegistration): Promise<string> {
    const { schemaType, path, text, references, histories, fromClient } = registration;
    const imports = [];
    for (const reference of references) {
      const entry = histories.entry(reference);
      if (entry === undefined) throw unresolved(reference);
      const target = await orInvalid(this.steps.schemas.one(this.store.reader, entry));
      imports.push({ name: reference.name, target });
    }
    const isOfOneType = imports.every(({ target }) => target.schemaType === schemaType);
    const draft = { schemaType, path, text, imports, fromClient };
    const fingerprint = isOfOneType && (await this.engine.fingerprintOf(draft));
    return fingerprint || (await this.compile(registration)).schema.fingerprint;
  }

  private async normalized(registration: ParsedRegistration): Promise<ParsedRegistration> {
    const text = await this.engine.render((await this.compile(registration)).schema, 'normalized');
    const references = registration.references.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    return { ...registration, text, references };
  }

  private async pinned(reference: Reference): Promise<Reference> {
    const { subject, version } = reference;
    // The cache may not have heard yet of what another replica has just published.
    const entry =
      (version === LATEST_NUMBER
        ? undefined
        : pick(await this.publishedSchemas.listVersions(subject), version)) ??
      pick(await this.store.queries.listVersions(subject), version);
    if (entry === undefined) throw unresolved(reference);
    return { ...reference, version: entry.version };
  }

  /** A new version keeps the path that others import the contract by. */
  private async pathOf(subject: string): Promise<string> {
    const last = (await this.publishedSchemas.listVersions(subject)).at(-1);
    return last ? (await loadContract(this.store.reader, last)).path : splitSubject(subject).name;
  }
}

/**
 * Those of `twins`, which all mean what the offer means, that count as the same schema: exact ones
 * first. Confluent also knows a schema that is sent with its references written out.
 */
export function sameSchemaAmong(
  matches: Contract[],
  registration: ParsedRegistration,
  canonical: string,
): Contract[] {
  const isExact = (match: Contract): boolean =>
    match.canonical === canonical && hasSameTypeAndReferences(registration, match);
  if (registration.matchMode === 'text') return matches.filter(isExact);
  const isNear = ({ proposalId, references }: Contract): boolean =>
    registration.matchMode === 'meaning' ||
    proposalId !== null ||
    (registration.references.length === 0 && references.length > 0);
  return [
    ...matches.filter(isExact),
    ...matches.filter((match) => !isExact(match) && isNear(match)),
  ];
}

function hasSameTypeAndReferences(
  registration: ParsedRegistration,
  { schemaType, references }: Contract,
): boolean {
  const listed = (all: Reference[]): string =>
    JSON.stringify(all.map((reference) => relativeTo(contextOf(registration.subject), reference)));
  return (
    registration.schemaType === schemaType && listed(registration.references) === listed(references)
  );
}

export function unresolved({ subject, version }: Reference): Error {
  return invalidSchema(`No schema reference found for subject "${subject}" and version ${version}`);
}

function requireWithin(bytes: number, what: string, text: string): void {
  if (Buffer.byteLength(text) <= bytes) return;
  const message = `${what} is too large. Keep it within ${bytes / 1024} KiB.`;
  throw new ConfluentRefusal(ErrorCode.tooLarge, message);
}

async function orInvalid<Result>(work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (cause) {
    throw cause instanceof UnusableSchema ? invalidSchema(cause.message) : cause;
  }
}

/** A new schema may refer only to what is published, and is still what it was compiled with. */
export function requireLive(registration: ParsedRegistration, current: VersionHistories): void {
  for (const reference of registration.references) {
    const entry = current.entry(reference);
    const isSame = entry?.digest === registration.histories.entry(reference)?.digest;
    if (entry?.state !== 'published' || !isSame) throw unresolved(reference);
  }
}
