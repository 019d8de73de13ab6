import { isDeepStrictEqual } from 'node:util';
import { cleanText } from '#libs/formats';
import { authorizeEverywhere, type Caller } from '../model/access.js';
import type { ConfigPatch } from '../confluent/settings/configs.js';
import type { Prepared } from './version-importer.js';
import type { Confluent } from '../confluent/index.js';
import type { SchemaRequest } from '../confluent/model.js';
import type { ConfluentStore } from '../confluent/ports.js';
import { Refusal } from '../model/errors.js';
import type { Contract, Reference, VersionKey } from '../model/types.js';
import { parseScope } from '../policy/policies.js';
import { DEFAULT_POLICY } from '../policy/policy.js';
import { contextOf, nameOf, parseSubject } from '../model/subject.js';
import { identify } from '../model/identity.js';

/** A version as another registry holds it. */
export interface ForeignVersion extends VersionKey {
  id: number;
  deleted: boolean;
  request: SchemaRequest;
}

export interface ImportOutcome {
  outcome: 'added' | 'changed' | 'unchanged' | 'conflict';
  /** The cause of a conflict, or a warning about what was added. */
  detail: string | null;
}

const ADDED: ImportOutcome = { outcome: 'added', detail: null };
const CHANGED: ImportOutcome = { outcome: 'changed', detail: null };
const UNCHANGED: ImportOutcome = { outcome: 'unchanged', detail: null };

/** One run of `contracts import`. Each version and config stands or falls alone. */
export class ImportRun {
  constructor(
    private readonly store: ConfluentStore,
    private readonly confluent: Pick<Confluent, 'steps' | 'configs'>,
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
    const [key] = await this.store.queries.versionsWithId(contextOf(foreign.subject), foreign.id);
    const [found] = key === undefined ? [] : await this.store.reader.contracts([key]);
    const references = await this.referencesOf(foreign);
    if (found !== undefined && !(await this.isSame(foreign, references, found))) {
      throw conflict(`Here, id ${foreign.id} is another schema: ${nameOf(found)}.`);
    }
    if (references === undefined) return ADDED;
    const prepared = await this.prepare(foreign, references);
    await this.save(foreign, prepared);
    if (!(prepared.attempt instanceof Error)) return ADDED;
    const detail = `It is served by id, but does not compile. ${prepared.attempt.message}`;
    return { outcome: 'added', detail };
  }

  private async catchUp(foreign: ForeignVersion, stored: Contract): Promise<ImportOutcome> {
    if (stored.id !== foreign.id) {
      const state = stored.id === null ? `is ${stored.state}` : `has id ${stored.id}`;
      throw conflict(`Here, this version ${state}, and the source gives it id ${foreign.id}.`);
    }
    const references = await this.referencesOf(foreign);
    if (references === undefined || !(await this.isSame(foreign, references, stored))) {
      throw conflict(`Here, this version and its id ${foreign.id} are another schema.`);
    }
    if (foreign.deleted === (stored.state === 'deleted')) return UNCHANGED;
    // It may have been deleted by review, which an import must not undo.
    if (!foreign.deleted) throw conflict('Here, this version is deleted. At the source it is not.');
    await this.save(foreign, await this.prepare(foreign, references));
    return CHANGED;
  }

  /** Undefined in a dry run, where what it refers to has not been stored. */
  private async referencesOf({
    subject,
    request,
  }: ForeignVersion): Promise<Reference[] | undefined> {
    try {
      return await this.confluent.steps.parser.references(this.caller, subject, request);
    } catch (cause) {
      if (this.isDry && isFinal(cause)) return undefined;
      throw cause;
    }
  }

  /** An equal text spares the compiler, which keeps a second run quick. */
  private async isSame(
    foreign: ForeignVersion,
    references: Reference[] | undefined,
    { text, canonical, identity }: Contract,
  ): Promise<boolean> {
    if (references === undefined) return false;
    const { request, subject } = foreign;
    const asStored = identify(contextOf(subject), { ...request, references, canonical });
    const isSameText = [text, canonical].includes(cleanText(request.schema));
    if (isSameText && asStored.identity === identity) return true;
    return (await this.prepare(foreign, references)).content.identity === identity;
  }

  private async prepare(foreign: ForeignVersion, references: Reference[]): Promise<Prepared> {
    const { parser, importer } = this.confluent.steps;
    const { subject, request } = foreign;
    const asItIs = { ...DEFAULT_POLICY, mode: 'IMPORT' } as const;
    return importer.prepare(await parser.parse(subject, request, references, asItIs), request);
  }

  private async save({ id, version, deleted }: ForeignVersion, prepared: Prepared): Promise<void> {
    if (this.isDry) return;
    const placement = { id, version, deleted, inAnyMode: true };
    await this.confluent.steps.importer.store(this.caller, prepared, placement);
  }
}

function conflict(message: string): Refusal {
  return new Refusal('conflict', message);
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
