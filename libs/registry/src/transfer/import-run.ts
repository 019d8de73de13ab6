import { isDeepStrictEqual } from 'node:util';
import type { ClientSubmission } from '../compile/submission.js';
import { annotationsFor } from '../policy/annotations.js';
import { authorizeEverywhere, type Caller } from '../model/access.js';
import type { ConfigPatch } from '../confluent/settings/configs.js';
import { conflict, type ImportedSchema } from './version-importer.js';
import type { Confluent } from '../confluent/index.js';
import type { SchemaRequest } from '../confluent/model.js';
import type { ConfluentStore } from '../confluent/ports.js';
import { Refusal } from '../model/errors.js';
import type { Contract, VersionKey } from '../model/types.js';
import { parseScope } from '../policy/policies.js';
import { DEFAULT_POLICY } from '../policy/policy.js';
import { differences } from './differences.js';
import { contextOf, nameOf, parseSubject } from '../model/subject.js';

/** A version as another registry holds it. */
export interface ForeignVersion extends VersionKey {
  /** Absent where that registry has no numeric ids. */
  id?: number;
  deleted: boolean;
  request: SchemaRequest;
}

export interface ImportOutcome {
  outcome: 'added' | 'changed' | 'unchanged' | 'conflict';
  /** The cause of a conflict, or a warning about what was added. */
  detail: string | null;
}

/** Under this policy nothing is normalized. */
const AS_SENT = { ...DEFAULT_POLICY, mode: 'IMPORT' } as const;
const ADDED: ImportOutcome = { outcome: 'added', detail: null };
const CHANGED: ImportOutcome = { outcome: 'changed', detail: null };
const UNCHANGED: ImportOutcome = { outcome: 'unchanged', detail: null };

/** One run of `contracts import`. Each version and config stands or falls alone. */
export class ImportRun {
  constructor(
    private readonly store: ConfluentStore,
    private readonly confluent: Pick<Confluent, 'parser' | 'importer' | 'configs'>,
    private readonly caller: Caller,
    private readonly isDry: boolean,
  ) {
    authorizeEverywhere(caller, 'administer');
  }

  /** `read` may refuse too, which makes one more conflict. */
  version(read: () => ForeignVersion): Promise<ImportOutcome> {
    return orConflict(async () => {
      const sent = read();
      const foreign = { ...sent, subject: parseSubject(sent.subject) };
      const [stored] = await this.store.reader.contracts([foreign]);
      return stored === undefined ? this.add(foreign) : this.catchUp(foreign, stored);
    });
  }

  config(scope: string, read: () => ConfigPatch): Promise<ImportOutcome> {
    return orConflict(async () => {
      const { configs } = this.confluent;
      const patch = read();
      const own = await configs.get(this.caller, parseScope(scope), false).catch(nullIfMissing);
      const current: Record<string, unknown> = { ...own, compatibility: own?.compatibilityLevel };
      const isHeld = ([key, value]: [string, unknown]): boolean =>
        isDeepStrictEqual(current[key] ?? null, value ?? null);
      if (Object.entries(patch).every(isHeld)) return UNCHANGED;
      if (!this.isDry) await configs.update(this.caller, scope, patch);
      return own === null ? ADDED : CHANGED;
    });
  }

  private async add(foreign: ForeignVersion): Promise<ImportOutcome> {
    const { subject, id } = foreign;
    const [key] =
      id === undefined ? [] : await this.store.queries.versionsWithId(contextOf(subject), id);
    const [found] = key === undefined ? [] : await this.store.reader.contracts([key]);
    const parsed = await this.parse(foreign);
    if (found !== undefined) {
      const fault = `Here, id ${foreign.id} is another schema: ${nameOf(found)}.`;
      await this.refuseIfDifferent(parsed, found, fault);
    }
    // An id has one content, so its metadata and rules are those that it came with first.
    const shared = found && { metadata: found.metadata, ruleSet: found.ruleSet };
    const compiled = parsed && (await this.save(foreign, { ...parsed, ...shared }));
    if (!(compiled instanceof Refusal)) return ADDED;
    const detail = `It is served by id, but does not compile. ${compiled.message}`;
    return { outcome: 'added', detail };
  }

  private async catchUp(foreign: ForeignVersion, stored: Contract): Promise<ImportOutcome> {
    const { id } = stored;
    if (id === null) throw conflict(`Here, this version is ${stored.state}.`);
    if (id !== (foreign.id ?? id)) {
      throw conflict(`Here, this version has id ${id}, and the source gives it id ${foreign.id}.`);
    }
    const fault = `Here, this version and its id ${id} are another schema.`;
    const parsed = await this.refuseIfDifferent(await this.parse(foreign), stored, fault);
    if (foreign.deleted === (stored.state === 'deleted')) return UNCHANGED;
    // It may have been deleted by review, which an import must not undo.
    if (!foreign.deleted) throw conflict('Here, this version is deleted. At the source it is not.');
    const { metadata, ruleSet, references, text } = stored;
    await this.save({ ...foreign, id }, { ...parsed, metadata, ruleSet, references, text });
    return CHANGED;
  }

  /** Undefined in a dry run, where what it refers to has not been stored. */
  private parse({ subject, request }: ForeignVersion): Promise<ClientSubmission | undefined> {
    const parsing = this.confluent.parser.parse(this.caller, subject, request, AS_SENT);
    return parsing.catch((cause: Error) =>
      this.isDry && isFinal(cause) && cause.code !== 'too-large'
        ? undefined
        : Promise.reject(cause),
    );
  }

  private async refuseIfDifferent(
    parsed: ClientSubmission | undefined,
    stored: Contract,
    fault: string,
  ): Promise<ClientSubmission> {
    if (parsed === undefined) throw conflict(`${fault} It refers to something that is not here.`);
    const { text, canonical, fingerprint } = stored;
    // An equal text spares the compiler, which keeps a second run quick.
    const sent = [text, canonical].includes(parsed.text)
      ? { ...parsed, ...annotationsFor({}, parsed), canonical, fingerprint }
      : (await this.confluent.importer.read(parsed)).content;
    const found = differences(stored, sent);
    if (found.length > 0) throw conflict(`${fault} It differs in ${found.join('; and in ')}.`);
    return parsed;
  }

  private async save(
    foreign: ForeignVersion,
    parsed: ClientSubmission,
  ): Promise<ImportedSchema['compiled']> {
    const { importer } = this.confluent;
    const schema = await importer.read(parsed);
    if (!this.isDry) await importer.save(this.caller, schema, { ...foreign, inAnyMode: true });
    return schema.compiled;
  }
}

function isFinal(cause: unknown): cause is Refusal {
  return cause instanceof Refusal && cause.kind !== 'unavailable';
}

function nullIfMissing(cause: unknown): null {
  if (cause instanceof Refusal && cause.kind === 'missing') return null;
  throw cause;
}

async function orConflict(work: () => Promise<ImportOutcome>): Promise<ImportOutcome> {
  try {
    return await work();
  } catch (cause) {
    if (isFinal(cause)) return { outcome: 'conflict', detail: cause.message };
    throw cause;
  }
}
