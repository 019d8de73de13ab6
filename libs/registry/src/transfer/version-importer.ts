import { sha256 } from '#libs/formats';
import { authorize, type Caller } from '../model/access.js';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { warning } from '../model/findings.js';
import { loadContract, loadHistories } from '../model/loading.js';
import type { Contract, Version } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Content, NewVersion, Writer } from '../model/ports.js';
import { recordUnreviewed } from '../publish/publication.js';
import { contextOf, nameOf } from '../model/subject.js';
import { contentOf, type Candidate } from '../compile/compiler.js';
import { identify } from '../model/identity.js';
import { FIRST_LABEL, raise } from '../model/semver.js';
import { entryAt, wasPublished, type VersionHistory } from '../model/version-history.js';
import { merged } from '../policy/annotations.js';
import { isInvalidSchema, notPermitted, type ConfluentRefusal } from '../confluent/errors.js';
import {
  unresolved,
  type RegistrationParser,
  type ParsedRegistration,
} from '../confluent/register/registration-parser.js';
import type { Annotations, SchemaRequest } from '../confluent/model.js';
import type { ConfluentStore, ConfluentWriter } from '../confluent/ports.js';

const HIGHEST_NUMBER = 2_000_000_000;

/** A schema that compiles, or why it does not. */
type Attempt = Candidate | ConfluentRefusal;

/** A schema from another registry, ready to be stored. */
export interface Prepared {
  subject: string;
  content: Content;
  attempt: Attempt;
}

export interface Placement {
  id: number;
  /** Without one: the next. */
  version?: number;
  deleted?: boolean;
  /** For a migration that leaves the subject's mode alone. */
  inAnyMode?: boolean;
}

/** An admin's way round review and the checks, for another registry's history. */
export class Importer {
  constructor(
    private readonly database: ConfluentStore,
    private readonly policies: Policies,
    private readonly compatibilityChecker: CompatibilityChecker,
    private readonly parser: RegistrationParser,
  ) {}

  /** What a registration does in IMPORT mode. */
  async import(
    caller: Caller,
    registration: ParsedRegistration,
    request: SchemaRequest & { id: number },
  ): Promise<Contract> {
    authorize(caller, 'administer', registration.subject);
    const prepared = await this.prepare(registration, request);
    if (prepared.attempt instanceof Error && !resemblesSchema(registration)) throw prepared.attempt;
    const version = (request.version ?? 0) > 0 ? request.version : undefined;
    return this.store(caller, prepared, { id: request.id, version });
  }

  /** Other registries take texts that our compiler refuses, and their records must stay readable. */
  async prepare(sent: ParsedRegistration, annotations: Annotations): Promise<Prepared> {
    const registration = { ...sent, ...merged({}, annotations, undefined), firstImportWins: true };
    const { subject, references, text } = registration;
    try {
      const attempt = await this.parser.compile(registration);
      return { subject, attempt, content: contentOf(attempt, references) };
    } catch (cause) {
      if (!isInvalidSchema(cause) || text.includes('\0')) throw cause;
      return { subject, attempt: cause, content: uncompiledContent(registration) };
    }
  }

  async store(caller: Caller, prepared: Prepared, placement: Placement): Promise<Contract> {
    const { subject, content, attempt } = prepared;
    const { id, deleted = false, inAnyMode = false } = placement;
    const state = deleted ? 'deleted' : 'published';
    authorize(caller, 'administer', subject);
    if (Math.max(id, placement.version ?? 0) > HIGHEST_NUMBER) {
      throw notPermitted(`An id or version above ${HIGHEST_NUMBER} leaves no room for later ones.`);
    }
    return this.database.transaction(async (writer) => {
      const subjects = [subject, ...content.references.map((reference) => reference.subject)];
      await writer.lock(subjects);
      const histories = await loadHistories(writer, subjects);
      const policy = (await this.policies.load(writer, [subject]))(subject);
      if (policy.mode !== 'IMPORT' && !inAnyMode) throw notInImportMode(subject);
      const gone = content.references.find((to) => histories.entry(to) === undefined);
      if (gone !== undefined) throw unresolved(gone);
      if (!(await writer.claimId(contextOf(subject), id, content.identity))) {
        throw notPermitted(`Overwrite new schema with id ${id} is not permitted.`);
      }

      const history = histories.of(subject);
      const version = placement.version ?? history.lastVersion + 1;
      const key = { subject, version };
      if (entryAt(history, version)) return importAgain(writer, caller, { ...key, id, state });
      const now = new Date();
      const added: NewVersion = {
        ...content,
        ...(await this.describe(writer, attempt, { history, policy, version })),
        subject,
        version,
        id,
        state,
        createdAt: now,
        publishedAt: now,
        proposalId: null,
        deprecation: null,
        disabled: false,
      };
      await writer.addVersions([added]);
      await recordImport(writer, caller, added);
      return { ...added, proposal: null };
    });
  }

  private async describe(
    writer: ConfluentWriter,
    attempt: Attempt,
    { history, policy, version }: { history: VersionHistory; policy: Policy; version: number },
  ): Promise<Pick<NewVersion, 'semver' | 'findings'>> {
    if (attempt instanceof Error) {
      const last = history.entries.findLast((e) => wasPublished(e) && e.version < version);
      return {
        semver: last === undefined ? FIRST_LABEL : raise(last.semver, 'model'),
        findings: [warning({ rule: 'NOT_COMPILED', message: attempt.message })],
      };
    }
    const unchecked: Policy = { ...policy, compatibility: 'NONE' };
    const { schema } = attempt;
    const checkInput = { history, policy: unchecked, version, schema, metadata: null, waivers: [] };
    const { semver } = await this.compatibilityChecker.check(writer, checkInput, 'published');
    return { semver, findings: [] };
  }
}

export function notInImportMode(subject: string): Error {
  return notPermitted(`Subject ${subject} is not in import mode`);
}

/** A version that is there already only takes the state that it is imported in. */
async function importAgain(
  writer: ConfluentWriter,
  caller: Caller,
  wanted: Pick<Version, 'subject' | 'version' | 'id' | 'state'>,
): Promise<Contract> {
  const stored = await loadContract(writer, wanted);
  if (stored.id !== wanted.id) {
    throw notPermitted(
      `${nameOf(wanted)} is taken. Delete it permanently, or use another version.`,
    );
  }
  if (stored.state === wanted.state) return stored;
  const changed = { ...stored, state: wanted.state };
  await writer.updateVersions([stored], { state: wanted.state });
  await recordImport(writer, caller, changed);
  return changed;
}

async function recordImport(writer: Writer, actor: Caller, imported: Version): Promise<void> {
  const { subject, version, id, state } = imported;
  await recordUnreviewed(writer, actor, state === 'deleted' ? 'delete' : 'add', [imported]);
  await writer.audit([{ actor, action: 'version.import', subject, after: { version, id, state } }]);
}

function uncompiledContent(registration: ParsedRegistration): Content {
  const {
    subject,
    schemaType,
    path,
    text,
    references,
    metadata = null,
    ruleSet = null,
  } = registration;
  const identified = { schemaType, canonical: text, references, metadata, ruleSet };
  const { identity, guid } = identify(contextOf(subject), identified);
  const digest = sha256(JSON.stringify(['uncompiled', schemaType, references, text]));
  const derived = { digest, fingerprint: digest, artifact: null, symbols: [] };
  return { ...identified, ...derived, identity, guid, path, text };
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
