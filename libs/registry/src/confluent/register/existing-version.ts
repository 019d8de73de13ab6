import { authorize, type Caller } from '../../model/access.js';
import { Refusal } from '../../model/errors.js';
import { loadContract, loadHistories } from '../../model/loading.js';
import type { Contract } from '../../model/types.js';
import type { Policies } from '../../policy/policies.js';
import type { Policy } from '../../policy/policy.js';
import { nameOf } from '../../model/subject.js';
import type { VersionPublisher, Committed } from '../../publish/version-publisher.js';
import type { Candidate } from '../../compile/compiler.js';
import { LATEST } from '../../model/selector.js';
import { select, type VersionHistories } from '../../model/version-history.js';
import { findAnnotated, merged, versionIn, withVersion } from '../../policy/annotations.js';
import { incompatible, reservedFieldFaults, type CompatibilityChecks } from './compatibility.js';
import { erase, obstacleToErasing } from '../delete/erasure.js';
import { invalidSchema, notPermitted } from '../errors.js';
import { sameSchemaAmong, requireLive, type ParsedRegistration } from './registration-parser.js';
import { LATEST_NUMBER, type Annotations, type SchemaRequest } from '../model.js';
import type { ConfluentWriter } from '../ports.js';

export interface Application {
  caller: Caller;
  request: SchemaRequest;
  registration: ParsedRegistration;
  candidate: Candidate;
}

/** The part of a registration that is decided under the subject's lock. */
export class Enrolment {
  constructor(
    private readonly policies: Policies,
    private readonly publisher: VersionPublisher,
    private readonly checks: CompatibilityChecks,
  ) {}

  /** Gives the version that holds the schema: published, pending or rejected, old or new. */
  async enrol(writer: ConfluentWriter, application: Application): Promise<Contract> {
    const { caller, request, registration, candidate } = application;
    const { subject } = registration;
    const subjects = [subject, ...registration.references.map((reference) => reference.subject)];
    await writer.lock(subjects);
    const histories = await loadHistories(writer, subjects);
    const policy = (await this.policies.load(writer, [subject]))(subject);
    const latest = select(histories.of(subject), LATEST);
    const previous = latest && (await loadContract(writer, latest));
    const annotations = merged(policy.confluent, request, previous);

    const { fingerprint, canonical } = candidate.schema;
    const matches = await writer.queries.findMatchingVersions(subject, { fingerprint });
    const versions = sameSchemaAmong(matches, registration, canonical);
    const existing = existingAmong(versions, request, annotations, policy, latest?.version);
    if (existing !== undefined) return existing;

    authorize(caller, 'propose', subject);
    requireLive(registration, histories);
    const next = histories.of(subject).lastVersion + 1;
    if (request.version !== undefined && ![LATEST_NUMBER, next].includes(request.version)) {
      throw invalidSchema('Version is not one more than previous version');
    }
    const isNumbered = request.version !== undefined || versionIn(annotations) !== undefined;
    const submission = {
      ...registration,
      ...(isNumbered ? withVersion(annotations, next) : annotations),
    };
    const checkInput = { ...candidate, submission };
    const { added } = await this.commit(writer, caller, histories, checkInput, policy);
    const [contract] = added as [Contract];
    await eraseSuperseded(writer, caller, contract);
    return contract;
  }

  private async commit(
    writer: ConfluentWriter,
    caller: Caller,
    histories: VersionHistories,
    candidate: Candidate,
    policy: Policy,
  ): Promise<Committed> {
    const { subject } = candidate.submission;
    const trial = { candidate, history: histories.of(subject), policy };
    try {
      if (reservedFieldFaults(trial).length === 0) {
        const description = describe(candidate.submission);
        return await this.publisher.commit(writer, caller, histories, [candidate], description);
      }
    } catch (cause) {
      if (!(cause instanceof Refusal) || cause.code !== 'incompatible') throw cause;
    }
    throw incompatible(subject, await this.checks.objections(writer, trial));
  }
}

/** Clients act on annotations, and the reviewed file does not hold them. */
function describe({ metadata, ruleSet }: Partial<Annotations>): string {
  return [
    "Registered through Confluent's API, as Kafka clients do.",
    ...(metadata ? [`Metadata: ${JSON.stringify(metadata)}`] : []),
    ...(ruleSet ? [`Rule set: ${JSON.stringify(ruleSet)}`] : []),
  ].join('\n\n');
}

/** Whether a request that names a number, or the latest, may be answered with `version`. */
export function answers(request: SchemaRequest, version: number, latest?: number): boolean {
  if (request.version === undefined) return true;
  return request.version === LATEST_NUMBER && version === latest;
}

function existingAmong(
  versions: Contract[],
  request: SchemaRequest,
  annotations: Annotations,
  { review }: Policy,
  latest: number | undefined,
): Contract | undefined {
  const isReviewed = review === 'required';
  // Without review, a stated `confluent:version` asks for a new version. An inherited one does not.
  const isCounted = !isReviewed && versionIn(request) !== undefined;
  const wanted = withVersion(annotations);
  const find = (among: Contract[]): Contract | undefined =>
    isCounted ? undefined : findAnnotated(among, wanted, isReviewed);

  const published = versions.filter(({ state }) => state === 'published');
  const live = find(
    published.filter(
      ({ disabled, version }) =>
        !disabled &&
        (answers(request, version, latest) || (isReviewed && version === request.version)),
    ),
  );
  if (live !== undefined) return live;
  const disabled = published.find((found) => found.disabled);
  if (disabled !== undefined) {
    throw notPermitted(`This schema is ${nameOf(disabled)}, which an admin has disabled.`);
  }
  if (!isReviewed) return undefined;
  const lastDeleted = Math.max(0, ...versions.map((h) => (h.state === 'deleted' ? h.version : 0)));
  return (
    find(versions.filter(({ state }) => state === 'pending')) ??
    find(versions.filter(({ state, version }) => state === 'rejected' && version > lastDeleted))
  );
}

/** As in Confluent's registry, content that comes back without review replaces its deleted entry. */
async function eraseSuperseded(
  writer: ConfluentWriter,
  caller: Caller,
  { subject, id }: Contract,
): Promise<void> {
  if (id === null) return;
  for (const entry of await writer.queries.listVersions(subject)) {
    if (!entry.deleted || entry.id !== id) continue;
    if (!(await obstacleToErasing(writer, caller, [entry]))) await erase(writer, caller, [entry]);
  }
}
