import { cleanText, hasPlaceholders, withEscapedZeroBytes, type SchemaEngine } from '#libs/formats';
import type { Candidate, Compiler } from '../../compile/compiler.js';
import { namesBuiltIn } from '../../compile/import-resolution.js';
import { checkLimits } from '../../compile/submission.js';
import { authorize, UNRESTRICTED, type Caller } from '../../model/access.js';
import { contextOf, splitSubject } from '../../model/subject.js';
import type { Contract, Reference } from '../../model/types.js';
import { contextScope } from '../../policy/policies.js';
import type { Policy } from '../../policy/policy.js';
import { inConfluentTerms, unresolved } from '../errors.js';
import { LATEST_NUMBER, type ParsedRegistration, type SchemaRequest } from '../model.js';
import type { ConfluentStore } from '../ports.js';
import { pick, type PublishedSchemaCache } from '../read/published-schema-cache.js';
import { possibleSubject, type SubjectResolver } from '../read/subject-resolver.js';
import {
  hasSameTypeAndReferences,
  sameSchemaAmong,
  versionsWithFingerprints,
} from './existing-version.js';
import type { JavaOriginals } from './java-originals.js';

const BASE64 = /^[\w+/=\r\n]+$/;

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
    private readonly compiler: Compiler,
    private readonly publishedSchemas: PublishedSchemaCache,
    private readonly subjectResolver: SubjectResolver,
    private readonly javaOriginals: JavaOriginals,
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
      const isBuiltIn = namesBuiltIn(request, reference);
      if (isBuiltIn && (await this.subjectResolver.isBuiltIn(caller, named))) continue;
      const target = isProtobuf ? await this.importedAs(caller, named, reference.version) : named;
      authorize(caller, 'read', target);
      const pinned = await this.pinned({ ...reference, subject: target });
      const isSpeltOut = target === named && reference.subject.startsWith(contextScope(context));
      byName.set(reference.name, isSpeltOut ? { ...pinned, spelling: reference.subject } : pinned);
    }
    return [...byName.values()];
  }

  /** As in Confluent's registry, only a reference resolves an import. */
  async parse(
    caller: Caller,
    subject: string,
    request: SchemaRequest,
    policy: Policy,
  ): Promise<ParsedRegistration> {
    const { schemaType, schema, metadata, ruleSet } = request;
    const references = await this.references(caller, subject, request);
    checkLimits([{ subject, schema, metadata, ruleSet }]);
    const isReviewed = policy.review === 'required';
    const isProtobuf = schemaType === 'PROTOBUF';
    // Neither a descriptor nor the text of a layout is a source text, so match them by meaning.
    const isDerived = isProtobuf && (BASE64.test(schema) || hasPlaceholders(schema));
    const registration: ParsedRegistration = {
      subject,
      schemaType,
      path: splitSubject(subject).name,
      inheritsPath: true,
      text: cleanText(isProtobuf ? withEscapedZeroBytes(schema) : schema),
      references,
      metadata,
      ruleSet,
      recordsVersion: request.version !== undefined,
      imports: [],
      faults: [],
      firstImportWins: !isReviewed,
      fromClient: true,
      matchMode: isReviewed || isDerived ? 'meaning' : 'default',
    };
    return normalizes(request, policy) ? this.normalized(registration) : registration;
  }

  /** The caller's grants on its references were checked as it was parsed. */
  async compile(parsed: ParsedRegistration): Promise<Candidate['schema']> {
    const compiling = this.compiler.compileAsNew(this.store.reader, UNRESTRICTED, [parsed]);
    const [{ schema }] = (await compiling.catch(inConfluentTerms)) as [Candidate];
    return schema;
  }

  /** The subject's versions, in any state, that hold the schema. This spares protoc where it can. */
  async versionsWithSchema(parsed: ParsedRegistration): Promise<Contract[]> {
    const { subject, text, matchMode } = parsed;
    const { reader } = this.store;
    const sameText = text.includes('\0')
      ? []
      : await reader.findMatchingVersions(subject, { text });
    const known = sameText.find((match) => hasSameTypeAndReferences(parsed, match));
    const fingerprint = known?.fingerprint ?? (await this.fingerprintOf(parsed));
    const originals = await this.originalsOf(parsed, fingerprint);
    const matches = await versionsWithFingerprints(reader, subject, [fingerprint, ...originals]);
    if (matches.length === 0 || (matchMode === 'meaning' && matches.length === 1)) return matches;
    return sameSchemaAmong(matches, parsed, (known ?? (await this.compile(parsed))).canonical);
  }

  /** The fingerprints of the versions that Java would print as this text, with parts missing. */
  originalsOf(parsed: ParsedRegistration, fingerprint?: string): Promise<string[]> {
    const fingerprintOfText = async (): Promise<string> =>
      fingerprint ?? this.fingerprintOf(parsed);
    return this.javaOriginals.fingerprintsOf(parsed, fingerprintOfText);
  }

  private async fingerprintOf(parsed: ParsedRegistration): Promise<string> {
    const quick = this.compiler.fingerprintOf(this.store.reader, UNRESTRICTED, parsed);
    return (await quick.catch(inConfluentTerms)) ?? (await this.compile(parsed)).fingerprint;
  }

  private async normalized(registration: ParsedRegistration): Promise<ParsedRegistration> {
    const text = await this.engine.render(await this.compile(registration), 'normalized');
    const references = registration.references.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    return { ...registration, text, references };
  }

  /** A number that the subject of that name lacks comes from a lookup in the holder of that path. */
  private async importedAs(caller: Caller, named: string, version: number): Promise<string> {
    const subject = await this.subjectResolver.ownerOfPath(caller, named);
    if (pick(await this.publishedSchemas.listVersions(subject), version)) return subject;
    return (await this.subjectResolver.shadowedBy(caller, subject)) ?? subject;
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
}
