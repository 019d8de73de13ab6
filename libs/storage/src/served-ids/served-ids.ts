import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '#libs/logging';
import {
  CacheTag,
  contextOf,
  DEFAULT_CONTEXT,
  type Contract,
  type PolicyRecord,
} from '#libs/registry';
import type { Changes } from '../database/change-feed.js';
import { type Database, isUnavailable } from '../database/index.js';
import { IdCopies, type CopiedVersion } from './id-copies.js';
import {
  idOf,
  idsInUse,
  policyRecords,
  type SchemaId,
  subjectsWithIds,
  tagOf,
  versionsWithImports,
} from './queries.js';

export interface ServedIdsOptions {
  /** Whether a subject has the name of a built-in import, which it then replaces. */
  hasBuiltInName: (subject: string) => boolean;
  maxBytes?: number;
}

const DEFAULT_MAX_BYTES = 32 * 1024 * 1024;
/** Ids that nobody has asked for yet may fill this much, so that they push out none that is in use. */
const WARM_SHARE = 0.75;
const IDS_AT_ONCE = 200;
const START_WAIT_MS = 3000;
const KEEP_WAIT_MS = 1000;
const RETRY_MS = 1000;
const GATHERING_MS = 200;

/**
 * What a replica needs to serve ids without the database: their rows and imports, and what decides
 * the meaning of `?subject=`. Where the read cache drops what has changed, this reads it again.
 */
export class ServedIds {
  readonly ids: IdCopies;
  /** All of them. Undefined until they have been read. */
  policies: Map<string, PolicyRecord> | undefined;
  /** Of the subjects that have an id: those in a named context, and those with a built-in name. */
  subjects: Set<string> | undefined;
  readonly lastIds = new Map<string, number>();
  /** The tags of ids that are being served and are not here yet. */
  private readonly requested = new Set<string>();
  /** The tags whose rows are to be read again, or for the first time if there is room. */
  private readonly changed = new Set<string>();
  private reading: readonly string[] = [];
  private hasMissedChanges = true;
  private isStartingOver = false;
  private rounds: Promise<void> = Promise.resolve();
  private gathering: NodeJS.Timeout | undefined;
  private nextRound: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly logger: Logger,
    readonly options: ServedIdsOptions,
  ) {
    this.ids = new IdCopies(options.maxBytes ?? DEFAULT_MAX_BYTES);
  }

  /** Warms the ids in use; a large registry's go on loading after it returns. Gives the way to stop. */
  async start(): Promise<() => void> {
    const unsubscribe = this.database.subscribe((changes) => this.note(changes));
    const retries = setInterval(() => this.isBehind && void this.round(), RETRY_MS).unref();
    await Promise.race([this.warm(), sleep(START_WAIT_MS, undefined, { ref: false })]);
    return () => {
      unsubscribe();
      clearInterval(retries);
      clearTimeout(this.gathering);
    };
  }

  /** Resolves once the id is here. If the database is slow, the id follows later. */
  async keep(id: SchemaId): Promise<void> {
    const versions = this.ids.versionsWithId(tagOf(id));
    if (versions && this.ids.withImports(versions)) return;
    this.requested.add(tagOf(id));
    await Promise.race([this.round(), sleep(KEEP_WAIT_MS, undefined, { ref: false })]);
  }

  /** The database may have more that match, so nothing that is made from these stays cached. */
  search(matches: (version: CopiedVersion) => boolean): Contract[] {
    this.uncache([CacheTag.published]);
    return this.ids.filter(matches).map(({ contract }) => contract);
  }

  /** Drops what the read cache is about to keep. One that is not trusted is emptied later anyway. */
  uncache(tags: string[]): void {
    const { cache } = this.database;
    setImmediate(() => cache.trusted && cache.drop(tags));
  }

  /** False from an announcement of `tag` until its rows have been read again. */
  isCurrent(tag: string): boolean {
    return (
      !this.hasMissedChanges &&
      !this.isStartingOver &&
      !this.changed.has(tag) &&
      !this.reading.includes(tag)
    );
  }

  private get isBehind(): boolean {
    return (
      this.hasMissedChanges || this.changed.size + this.requested.size + this.reading.length > 0
    );
  }

  private async warm(): Promise<void> {
    let left = Infinity;
    await this.round();
    while (this.changed.size > 0 && this.changed.size < left) {
      left = this.changed.size;
      await this.round();
    }
  }

  private note(changes: Changes): void {
    if (changes === 'all') this.hasMissedChanges = true;
    else for (const tag of changes) if (this.matters(tag)) this.changed.add(tag);
    if (this.isBehind) this.roundSoon();
  }

  /** The first change is read at once. Those that follow it closely are read together. */
  private roundSoon(): void {
    if (this.gathering !== undefined) return;
    void this.round();
    this.gathering = setTimeout(() => {
      this.gathering = undefined;
      if (this.isBehind) this.roundSoon();
    }, GATHERING_MS).unref();
  }

  private matters(tag: string): boolean {
    const [subject] = namesIn([tag], CacheTag.subject);
    if (subject !== undefined) return this.isNotable(subject);
    return idOf(tag) !== undefined || namesIn([tag], CacheTag.policy).length > 0;
  }

  private isNotable(subject: string): boolean {
    return contextOf(subject) !== DEFAULT_CONTEXT || this.options.hasBuiltInName(subject);
  }

  /** Resolves after a round that began after this call. Rounds never overlap. */
  private round(): Promise<void> {
    return (this.nextRound ??= this.rounds.then(() => {
      this.nextRound = undefined;
      return (this.rounds = this.catchUp());
    }));
  }

  private async catchUp(): Promise<void> {
    const requested = [...this.requested];
    this.requested.clear();
    try {
      if (this.hasMissedChanges) await this.startOver();
      this.reading = [...this.changed].slice(0, IDS_AT_ONCE);
      for (const tag of this.reading) this.changed.delete(tag);
      await this.readIds(this.reading, requested);
      await this.readPolicies(namesIn(this.reading, CacheTag.policy));
      await this.readSubjects(namesIn(this.reading, CacheTag.subject));
      if (this.reading.length === IDS_AT_ONCE) void this.round();
    } catch (error) {
      for (const tag of this.reading) this.changed.add(tag);
      for (const tag of requested) this.requested.add(tag);
      if (!isUnavailable(error))
        this.logger.error({ err: error }, 'Ids could not be kept for an outage');
    } finally {
      this.reading = [];
    }
  }

  private async startOver(): Promise<void> {
    const { database } = this;
    // Lowered first, so that changes which are missed during these reads raise it again.
    this.hasMissedChanges = false;
    this.isStartingOver = true;
    for (const tag of this.ids.tags().reverse()) this.changed.add(tag);
    try {
      this.policies = new Map(await policyRecords(database));
      this.subjects = new Set(
        (await subjectsWithIds(database)).filter((name) => this.isNotable(name)),
      );
      for (const id of await idsInUse(database, this.ids.maxBytes * WARM_SHARE))
        this.changed.add(tagOf(id));
    } catch (error) {
      this.hasMissedChanges = true;
      throw error;
    } finally {
      this.isStartingOver = false;
    }
  }

  private async readIds(changed: readonly string[], requested: readonly string[]): Promise<void> {
    const idsOf = (tags: readonly string[]): SchemaId[] => tags.flatMap((tag) => idOf(tag) ?? []);
    const ids = idsOf([...requested, ...changed.filter((tag) => this.ids.versionsWithId(tag))]);
    const unknown = idsOf(changed.filter((tag) => !this.ids.versionsWithId(tag)));
    const room = this.ids.maxBytes * WARM_SHARE - this.ids.bytes;
    if (unknown.length > 0 && room > 0) ids.push(...(await idsInUse(this.database, room, unknown)));
    if (ids.length === 0) return;

    const byTag = new Map(ids.map((id) => [tagOf(id), [] as Contract[]]));
    for (const { context, lastId, ...version } of await versionsWithImports(this.database, ids)) {
      const tag = tagOf({ context, id: version.id });
      const versions = byTag.get(tag) ?? [];
      byTag.set(tag, versions);
      versions.push(version);
      this.lastIds.set(context, lastId);
    }
    for (const [tag, versions] of byTag) this.ids.set(tag, versions);
  }

  private async readPolicies(scopes: string[]): Promise<void> {
    if (scopes.length === 0) return;
    const records = await policyRecords(this.database, scopes);
    for (const scope of scopes) this.policies?.delete(scope);
    for (const [scope, record] of records) this.policies?.set(scope, record);
  }

  private async readSubjects(names: string[]): Promise<void> {
    if (names.length === 0) return;
    const withIds = await subjectsWithIds(this.database, names);
    for (const name of names) this.subjects?.delete(name);
    for (const name of withIds) this.subjects?.add(name);
  }
}

/** The names in those of `tags` that `tagFor` makes. */
function namesIn(tags: readonly string[], tagFor: (name: string) => string): string[] {
  const prefix = tagFor('');
  return tags.filter((tag) => tag.startsWith(prefix)).map((tag) => tag.slice(prefix.length));
}
