import type { Break, SchemaType } from '#libs/formats';
import { blocks } from '../../checks/grading.js';
import { RESERVED_FIELD } from '../../checks/previous-version.js';
import { IMPORT_UNAVAILABLE } from '../../checks/references.js';
import type { CheckedVersion } from '../../checks/version-checks.js';
import { InvalidSchemas } from '../../compile/submission.js';
import type { Caller } from '../../model/access.js';
import { asSentence, isError } from '../../model/findings.js';
import { loadContract } from '../../model/loading.js';
import type { Reader } from '../../model/ports.js';
import { parseSubject } from '../../model/subject.js';
import {
  isPublished,
  isServed,
  wasPublished,
  type VersionEntry,
} from '../../model/version-history.js';
import { IMPORTER_BROKEN } from '../../tree/importers.js';
import type { PreparedVersion } from '../../publish/prepare.js';
import type { Registry } from '../../registry.js';
import { inConfluentTerms, invalidSchema, unresolved, versionNotFound } from '../errors.js';
import { LATEST_NUMBER, type SchemaRequest } from '../model.js';
import type { SubjectResolver } from '../read/subject-resolver.js';
import type { RegistrationParser } from './registration-parser.js';

const SCHEMA_CHARACTERS_SHOWN = 10 * 1024;
const BREAKS_SHOWN = 100;

/** The core's verdict on a schema, in the form of Confluent's messages. */
export class CompatibilityChecks {
  constructor(
    private readonly reader: Reader,
    private readonly registry: Registry,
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
    const { policies, submissions } = this.registry;
    const subject = await this.subjectResolver.follow(caller, parseSubject(name));
    if (request.schema.trim() === '') throw invalidSchema('Empty schema');
    const parsed = await this.parser.parse(
      caller,
      subject,
      request,
      await policies.inForce(subject),
    );
    // Kafka clients are told nothing of what is under review.
    const { faults, checked } = await submissions
      .dryRun(caller, [parsed], 'published', (prepared) => peersAskedFor(prepared, version))
      .catch(inConfluentTerms);
    return this.messages(checked[0] ?? inConfluentTerms(new InvalidSchemas(faults)));
  }

  /** Empty if the version passes. A reference that cannot be used makes the schema invalid. */
  async messages(checked: CheckedVersion): Promise<string[]> {
    const errors = checked.row.findings.filter(isError);
    if (errors.length === 0) return [];
    const deleted = checked.imports.find(({ target }) => target?.state !== 'published');
    if (deleted !== undefined) throw unresolved(deleted);
    const unavailable = errors.find(({ rule }) => rule === IMPORT_UNAVAILABLE);
    if (unavailable !== undefined) throw invalidSchema(unavailable.message);
    const others = errors.filter(
      ({ rule, breaks }) =>
        breaks.length === 0 || rule === RESERVED_FIELD || rule === IMPORTER_BROKEN,
    );
    const { compatibility, confluent } = checked.policy;
    return [
      ...others.map(({ message }) => message),
      ...(await this.breaks(checked)),
      `{validateFields: '${confluent.validateFields ?? false}', compatibility: '${compatibility}'}`,
    ];
  }

  private async breaks({ comparisons, policy, row }: CheckedVersion): Promise<string[]> {
    for (const { other, breaks } of comparisons) {
      const blocking = breaks.filter((found) => blocks(policy, found));
      if (blocking.length === 0) continue;
      const messages = blocking.slice(0, BREAKS_SHOWN).map((b) => describe(b, row.schemaType));
      if (!wasPublished(other)) {
        return [...messages, `{awaitingReview: 'proposal ${other.open?.proposalId}'}`];
      }
      const { canonical } = await loadContract(this.reader, other);
      const text = canonical.slice(0, SCHEMA_CHARACTERS_SHOWN);
      return [...messages, `{oldSchemaVersion: ${other.version}}`, `{oldSchema: '${text}'}`];
    }
    return [];
  }
}

function peersAskedFor(
  { history, peers }: PreparedVersion,
  version: number | undefined,
): VersionEntry[] {
  if (version === undefined) return peers;
  const isLatest = version === LATEST_NUMBER;
  const asked = history.entries.findLast((e) =>
    isLatest ? isServed(e) : isPublished(e) && e.version === version,
  );
  if (asked === undefined && !isLatest) throw versionNotFound(version);
  return peers.filter((entry) => entry === asked);
}

function describe({ rule, confluentRule, message, fix }: Break, schemaType: SchemaType): string {
  if (rule === 'SCHEMA_TYPE_CHANGED') return 'Incompatible because of different schema type';
  const quote = schemaType === 'AVRO' ? "'" : '"';
  const description = [message, fix].flatMap((text) => (text ? asSentence(text) : [])).join(' ');
  const errorType = confluentRule ?? rule;
  return `{errorType:${quote}${errorType}${quote}, description:${quote}${description}${quote}}`;
}
