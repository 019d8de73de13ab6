import { sha256 } from '#libs/formats';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { refuseIfImported } from '../checks/deletion.js';
import { UnusableSchema } from '../compile/compiled-schema-cache.js';
import type { Candidate, Compiler } from '../compile/compiler.js';
import { planAsNew } from '../compile/plan.js';
import { InvalidSchemas, type ClientSubmission } from '../compile/submission.js';
import { authorize, UNRESTRICTED, type Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { warning } from '../model/findings.js';
import { loadContract } from '../model/loading.js';
import type { Content, Store, Writer } from '../model/ports.js';
import { contentOf, pendingRow } from '../model/rows.js';
import { FIRST_LABEL, raise } from '../model/semver.js';
import { contextOf, isSameVersion, nameOf } from '../model/subject.js';
import type { Contract, Version } from '../model/types.js';
import { entryAt, wasPublished } from '../model/version-history.js';
import { annotationsFor } from '../policy/annotations.js';
import type { Policies } from '../policy/policies.js';
import { modeAllows, type Policy } from '../policy/policy.js';
import { recordUnreviewed } from '../proposals/events.js';

const HIGHEST_NUMBER = 2_000_000_000;

/** A schema from another registry, ready to be stored. */
export interface ImportedSchema {
  subject: string;
  content: Content;
  /** A refusal where it does not compile. */
  compiled: Candidate | Refusal;
}

export interface Placement {
  /** Without an id or a version: the next. */
  id?: number;
  version?: number;
  deleted?: boolean;
  /** For a migration that leaves the subject's mode alone. */
  inAnyMode?: boolean;
}

/** An admin's way round review and the checks, for another registry's history. */
export class VersionImporter {
  constructor(
    private readonly store: Store,
    private readonly policies: Policies,
    private readonly compiler: Compiler,
    private readonly compatibility: CompatibilityChecker,
  ) {}

  /** Other registries take texts that our compiler refuses, and their records must stay readable. */
  async read(sent: ClientSubmission): Promise<ImportedSchema> {
    const { subject, schemaType, text, references } = sent;
    const { reader } = this.store;
    const plan = await planAsNew(reader, UNRESTRICTED, [{ ...sent, firstImportWins: true }]);
    const compiled = await this.compiler.compile(reader, plan).then(
      ({ candidates, faults }) => candidates[0] ?? new InvalidSchemas(faults),
      (cause: Error) => (cause instanceof UnusableSchema ? cause : Promise.reject(cause)),
    );
    if (compiled instanceof Refusal && text.includes('\0')) throw compiled;
    const digest = sha256(JSON.stringify(['uncompiled', schemaType, references, text]));
    const { path } = plan.files[0]?.submission ?? sent;
    const asSent = { schemaType, path, text, digest, fingerprint: digest, canonical: text };
    const uncompiled = { schema: { ...asSent, artifact: null }, symbols: [] };
    const stated = { ...annotationsFor({}, sent), references };
    const content = contentOf(subject, compiled instanceof Refusal ? uncompiled : compiled, stated);
    return { subject, compiled, content };
  }

  async save(caller: Caller, schema: ImportedSchema, placement: Placement): Promise<Contract> {
    const { subject, content, compiled } = schema;
    const { deleted = false, inAnyMode = false } = placement;
    const state = deleted ? 'deleted' : 'published';
    authorize(caller, 'administer', subject);
    if (Math.max(placement.id ?? 0, placement.version ?? 0) > HIGHEST_NUMBER) {
      throw conflict(`An id or version above ${HIGHEST_NUMBER} leaves no room for later ones.`);
    }
    return this.store.transaction(async (writer) => {
      const subjects = [subject, ...content.references.map((reference) => reference.subject)];
      await writer.lock(subjects);
      const { histories, policyOf } = await this.policies.stateOf(writer, subjects);
      const policy = policyOf(subject);
      if (!inAnyMode && !modeAllows(policy, 'import'))
        throw conflict(`"${subject}" has left IMPORT mode.`);
      const gone = content.references.find((to) => histories.entry(to) === undefined);
      if (gone !== undefined) throw new Refusal('import-unavailable', `${nameOf(gone)} is gone.`);
      const id = await takeId(writer, contextOf(subject), content.identity, placement.id);
      const history = histories.of(subject);
      const version = placement.version ?? history.lastVersion + 1;
      if (entryAt(history, version))
        return importAgain(writer, caller, { subject, version, id, state });

      const row = pendingRow({ subject, version }, content);
      if (compiled instanceof Refusal) {
        const last = history.entries.findLast((e) => wasPublished(e) && e.version < version);
        row.semver = last === undefined ? FIRST_LABEL : raise(last.semver, 'model');
        row.findings = [warning({ rule: 'NOT_COMPILED', message: compiled.message })];
      } else {
        const unchecked: Policy = { ...policy, compatibility: 'NONE' };
        const place = { history, policy: unchecked, version, schema: compiled.schema };
        row.semver = await this.compatibility.label(writer, place, 'published');
      }
      const added = { ...row, id, state, publishedAt: row.createdAt } as const;
      await writer.addVersions([added]);
      return recordImport(writer, caller, { ...added, proposal: null });
    });
  }
}

export function conflict(message: string): Refusal {
  return new Refusal('conflict', message);
}

async function takeId(
  writer: Writer,
  context: string,
  identity: string,
  wanted: number | undefined,
): Promise<number> {
  const content = { context, identity };
  const id = wanted ?? (await writer.assignIds([content]))(content);
  if (id !== null && (await writer.claimId(context, id, identity))) return id;
  throw conflict(`Overwrite new schema with id ${id} is not permitted.`);
}

/** A version that is there already only takes the state that it is imported in. */
async function importAgain(
  writer: Writer,
  caller: Caller,
  wanted: Pick<Version, 'subject' | 'version' | 'id' | 'state'>,
): Promise<Contract> {
  const stored = await loadContract(writer, wanted);
  if (stored.id !== wanted.id) {
    throw conflict(`${nameOf(wanted)} is taken. Delete it permanently, or use another version.`);
  }
  if (stored.state === wanted.state) return stored;
  if (wanted.state === 'deleted') await refuseIfImported(writer, caller, [stored]);
  else await refuseIfDeletedByReview(writer, stored);
  await writer.updateVersions([stored], { state: wanted.state });
  return recordImport(writer, caller, { ...stored, state: wanted.state });
}

async function refuseIfDeletedByReview(writer: Writer, stored: Contract): Promise<void> {
  const merged = await writer.proposals({ state: 'merged', subjects: [stored.subject] });
  const last = merged.findLast(({ changes }) => changes.some((c) => isSameVersion(c, stored)));
  if (last?.changes[0]?.action !== 'delete') return;
  throw conflict(
    `${nameOf(stored)} was deleted by proposal ${last.id}, which an import cannot undo. Undelete it.`,
  );
}

async function recordImport(writer: Writer, actor: Caller, imported: Contract): Promise<Contract> {
  const { subject, version, id, state } = imported;
  await recordUnreviewed(writer, actor, state === 'deleted' ? 'delete' : 'add', [imported]);
  await writer.audit([{ actor, action: 'version.import', subject, after: { version, id, state } }]);
  return imported;
}
