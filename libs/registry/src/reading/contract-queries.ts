import type { Outline, SchemaEngine } from '#libs/formats';
import { authorize, authorizeUnnamed, can, reachOf, type Caller } from '../model/access.js';
import type { CompiledSchemaCache } from '../compile/compiled-schema-cache.js';
import { chunks } from '../model/chunks.js';
import { Refusal } from '../model/errors.js';
import { loadContract, loadHistory, loadHistories } from '../model/loading.js';
import type { Contract, HistoryEntry, VersionKey } from '../model/types.js';
import {
  CacheTag,
  type CatalogueQuery,
  type CatalogueRow,
  type Importer,
  type Page,
  type Reader,
  type Store,
  type SubjectQuery,
} from '../model/ports.js';
import { nameOf } from '../model/subject.js';
import { LATEST, type Selector } from '../model/selector.js';
import { isPublished, isServed, select } from '../model/version-history.js';
import { notPublished, requireEntry, unknownSubject } from './missing.js';

export interface Lookup {
  subject: string;
  selector: Selector;
  /** Gives a version in any state. */
  preview?: boolean;
}

const AT_ONCE = 25;
const MOST_CHARACTERS = 8 * 1024 * 1024;

/** Reading contracts. This is the gate: without `preview`, only what is published comes out. */
export class ContractQueries {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  /** While it is cached, the same object comes back, so callers may attach what they derive. */
  async contract(
    caller: Caller,
    { subject, selector, preview = false }: Lookup,
  ): Promise<Contract> {
    authorize(caller, 'read', subject);
    const key =
      'version' in selector ? `version ${selector.version}` : `line ${selector.line ?? ''}`;
    const contract = await this.store.cached(CacheTag.subject(subject), key, () =>
      this.store.snapshot((reader) => loadSelected(reader, subject, selector)),
    );
    if (!isPublished(contract) && !preview) throw notPublished(contract);
    refuseIfDisabled(caller, contract, preview);
    return contract;
  }

  /**
   * Those of the versions that `contract` would give, without a number the latest. It stops once it
   * has much text, and says of none why it is left out.
   */
  async many(
    caller: Caller,
    asked: readonly { subject: string; version?: number }[],
  ): Promise<Contract[]> {
    const { reader } = this.store;
    const readable = asked.filter(({ subject }) => can(caller, 'read', subject));
    const subjects = [...new Set(readable.map(({ subject }) => subject))];
    const histories = await loadHistories(reader, subjects, subjects);
    const keys = readable.flatMap(({ subject, version }) =>
      version ? { subject, version } : (select(histories.of(subject), LATEST) ?? []),
    );
    const found: Contract[] = [];
    let size = 0;
    for (const part of chunks(keys, AT_ONCE)) {
      if (size >= MOST_CHARACTERS) break;
      const contracts = await reader.contracts(part);
      for (const contract of contracts.filter(isServed)) {
        found.push(contract);
        size += contract.text.length;
      }
    }
    return found;
  }

  subjects(caller: Caller, query: Omit<SubjectQuery, 'reach'>): Promise<string[]> {
    const within = { ...query, reach: reachOf(caller, 'read') };
    return this.store.cached(CacheTag.published, `subjects ${JSON.stringify(within)}`, () =>
      this.store.reader.subjects(within),
    );
  }

  search(caller: Caller, query: Omit<CatalogueQuery, 'reach'>): Promise<CatalogueRow[]> {
    return this.store.reader.catalogue({ ...query, reach: reachOf(caller, 'read') });
  }

  async versions(caller: Caller, subject: string, page: Page<number>): Promise<number[]> {
    authorize(caller, 'read', subject);
    const all = await this.store.cached(CacheTag.subject(subject), 'versions', async () => {
      const history = await loadHistory(this.store.reader, subject);
      const published = history.entries.filter(isPublished);
      if (published.length === 0) await requireEntry(this.store.reader, history, LATEST);
      return published.map(({ version }) => version);
    });
    return all.filter((version) => version > (page.after ?? 0)).slice(0, page.limit);
  }

  async history(caller: Caller, subject: string, page: Page<number>): Promise<HistoryEntry[]> {
    authorize(caller, 'read', subject);
    const entries = await this.store.reader.history(subject, page);
    if (entries.length === 0 && page.after === undefined) throw unknownSubject(subject);
    return entries;
  }

  /** Published and pending contracts that import a version, directly or not. */
  async importers(caller: Caller, lookup: Lookup): Promise<Importer[]> {
    authorize(caller, 'read', lookup.subject);
    const { reader } = this.store;
    const history = await loadHistory(reader, lookup.subject);
    const entry = await requireEntry(reader, history, lookup.selector);
    const found = new Map<string, Importer>();
    for (const importer of await reader.importers([entry], 'transitive')) {
      if (importer.direct || !found.has(nameOf(importer))) found.set(nameOf(importer), importer);
    }
    return [...found.values()].filter(({ subject }) => can(caller, 'read', subject));
  }

  async outline(caller: Caller, lookup: Lookup): Promise<Outline> {
    const contract = await this.contract(caller, lookup);
    return this.engine.outline(await this.schemas.one(this.store.reader, contract));
  }

  /** It holds the imported files too, so the caller must be able to read every one. */
  async descriptor(
    caller: Caller,
    lookup: Lookup,
  ): Promise<{ contract: Contract; bytes: Uint8Array }> {
    const contract = await this.contract(caller, lookup);
    if (contract.schemaType !== 'PROTOBUF') {
      throw new Refusal(
        'invalid-request',
        `${nameOf(contract)} is ${contract.schemaType}, and only Protobuf has descriptors. Use …/schema.`,
      );
    }
    const { reader } = this.store;
    if (reachOf(caller, 'read') !== 'everything') {
      const subjects = (await reader.sources([contract])).map(({ subject }) => subject);
      authorizeUnnamed(caller, 'read', subjects, `${nameOf(contract)} imports`);
    }
    const tag = CacheTag.subject(contract.subject);
    const bytes = await this.store.cached(tag, `descriptor ${contract.digest}`, async () =>
      this.engine.descriptorSet(await this.schemas.one(reader, contract)),
    );
    return { contract, bytes };
  }
}

/** `latest` and a number that exists cost the same however many versions the subject has. */
async function loadSelected(
  reader: Reader,
  subject: string,
  selector: Selector,
): Promise<Contract> {
  if ('version' in selector) {
    const [numbered] = await reader.contracts([{ subject, version: selector.version }]);
    if (numbered !== undefined) return numbered;
  }
  const histories = await loadHistories(reader, [subject], selector === LATEST ? [subject] : []);
  return loadContract(reader, await requireEntry(reader, histories.of(subject), selector));
}

/** An admin may still preview a disabled version, to decide whether to enable it. */
export function refuseIfDisabled(
  caller: Caller,
  version: VersionKey & { disabled: boolean },
  preview: boolean,
): void {
  if (!version.disabled || (preview && can(caller, 'administer', version.subject))) return;
  throw new Refusal(
    'version-disabled',
    `${nameOf(version)} is disabled. Use another version, or ask an admin to enable it.`,
  );
}
