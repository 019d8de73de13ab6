import type { Break, SchemaType } from '#libs/formats';
import type { Caller } from '../../model/access.js';
import type { CompatibilityChecker } from '../../checks/compatibility-checker.js';
import { asSentence } from '../../model/findings.js';
import { blocks } from '../../checks/grading.js';
import { loadContract, loadHistory } from '../../model/loading.js';
import type { Metadata } from '../../model/types.js';
import type { Policies } from '../../policy/policies.js';
import type { Policy } from '../../policy/policy.js';
import type { Reader } from '../../model/ports.js';
import { parseSubject } from '../../model/subject.js';
import type { Candidate } from '../../compile/compiler.js';
import { isPublished, wasPublished, type VersionHistory } from '../../model/version-history.js';
import { ConfluentRefusal, ErrorCode, invalidSchema, versionNotFound } from '../errors.js';
import { requireLive, type RegistrationParser } from './registration-parser.js';
import { LATEST_NUMBER, type SchemaRequest } from '../model.js';
import type { SubjectResolver } from '../read/subject-resolver.js';
import type { ConfluentStore } from '../ports.js';

const RESERVED_PROPERTY = 'confluent:reserved';
const SCHEMA_CHARACTERS_SHOWN = 10 * 1024;
const BREAKS_SHOWN = 100;

/** A compiled schema, and the versions that it has to get on with. */
export interface Trial {
  candidate: Candidate;
  history: VersionHistory;
  policy: Policy;
}

/** The core's verdict on a schema, in the form of Confluent's messages. */
export class CompatibilityChecks {
  constructor(
    private readonly store: ConfluentStore,
    private readonly policies: Policies,
    private readonly compatibilityChecker: CompatibilityChecker,
    private readonly subjectResolver: SubjectResolver,
    private readonly parser: RegistrationParser,
  ) {}

  /** Against one published version or, without a number, against all that the level asks for. */
  async check(
    caller: Caller,
    name: string,
    request: SchemaRequest,
    version?: number,
  ): Promise<string[]> {
    const { reader } = this.store;
    const subject = await this.subjectResolver.follow(caller, parseSubject(name));
    const history = narrowed(await loadHistory(reader, subject), version);
    if (request.schema.trim() === '') throw invalidSchema('Empty schema');
    const policy = await this.policies.inForce(subject);
    const references = await this.parser.references(caller, subject, request);
    const registration = await this.parser.parse(subject, request, references, policy);
    requireLive(registration, registration.histories);
    const candidate = await this.parser.compile({ ...registration, metadata: request.metadata });
    return this.objections(reader, { candidate, history, policy });
  }

  /** Empty if the schema is compatible. */
  async objections(reader: Reader, trial: Trial): Promise<string[]> {
    const messages = [...reservedFieldFaults(trial), ...(await this.breaks(reader, trial))];
    if (messages.length === 0) return [];
    const { compatibility, confluent } = trial.policy;
    const validateFields = confluent.validateFields ?? false;
    return [
      ...messages,
      `{validateFields: '${validateFields}', compatibility: '${compatibility}'}`,
    ];
  }

  private async breaks(reader: Reader, { candidate, history, policy }: Trial): Promise<string[]> {
    const { schema, submission } = candidate;
    const version = history.lastVersion + 1;
    const metadata = submission.metadata ?? null;
    const checkInput = { history, policy, version, schema, metadata, waivers: [] };
    const { comparisons } = await this.compatibilityChecker.check(reader, checkInput, 'open');
    for (const { other, breaks } of comparisons) {
      const blocking = breaks.filter((found) => blocks(policy, found));
      if (blocking.length === 0) continue;
      const messages = blocking.slice(0, BREAKS_SHOWN).map((b) => describe(b, schema.schemaType));
      if (!wasPublished(other)) {
        return [...messages, `{awaitingReview: 'proposal ${other.open?.proposalId}'}`];
      }
      const text = (await loadContract(reader, other)).canonical.slice(0, SCHEMA_CHARACTERS_SHOWN);
      return [...messages, `{oldSchemaVersion: ${other.version}}`, `{oldSchema: '${text}'}`];
    }
    return [];
  }
}

export function incompatible(subject: string, objections: readonly string[]): Error {
  return new ConfluentRefusal(
    ErrorCode.incompatible,
    `Schema being registered is incompatible with an earlier schema for subject "${subject}", ` +
      `details: [${objections.join(', ')}]`,
  );
}

/** The history without what is under review, and with one version if one is asked for. */
function narrowed(history: VersionHistory, version: number | undefined): VersionHistory {
  const entries = history.entries.filter(wasPublished).map((entry) => ({ ...entry, open: null }));
  if (version === undefined) return { ...history, entries };
  const live = entries.filter(isPublished);
  if (version === LATEST_NUMBER) {
    return { ...history, entries: live.filter(({ disabled }) => !disabled).slice(-1) };
  }
  const entry = live.find((candidate) => candidate.version === version);
  if (entry === undefined) throw versionNotFound(version);
  return { ...history, entries: [entry] };
}

function describe({ rule, confluentRule, message, fix }: Break, schemaType: SchemaType): string {
  if (rule === 'SCHEMA_TYPE_CHANGED') return 'Incompatible because of different schema type';
  const quote = schemaType === 'AVRO' ? "'" : '"';
  const description = [message, fix].flatMap((text) => (text ? asSentence(text) : [])).join(' ');
  const errorType = confluentRule ?? rule;
  return `{errorType:${quote}${errorType}${quote}, description:${quote}${description}${quote}}`;
}

/** With `validateFields`, a name that the metadata reserves stays reserved and unused. */
export function reservedFieldFaults({ candidate, history, policy }: Trial): string[] {
  if (policy.confluent.validateFields !== true) return [];
  const reserved = reservedIn(candidate.submission.metadata);
  const dropped = reservedIn(history.entries.findLast(isPublished)?.metadata).filter(
    (name) => !reserved.includes(name),
  );
  const used = reserved.filter((name) => candidate.roots.some((r) => r.fields.includes(name)));
  return [
    ...dropped.map(
      (name) => `The new schema has reserved field ${name} removed from its metadata.`,
    ),
    ...used.map(
      (name) => `The new schema has field that conflicts with the reserved field ${name}.`,
    ),
  ];
}

function reservedIn(metadata: Metadata | null | undefined): string[] {
  const names = metadata?.properties?.[RESERVED_PROPERTY]?.split(',') ?? [];
  return names.map((name) => name.trim()).filter((name) => name !== '');
}
