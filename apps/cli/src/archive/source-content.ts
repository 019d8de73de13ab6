import {
  contextOf,
  contextScope,
  DEFAULT_CONTEXT,
  DEFAULT_SCOPE,
  GLOBAL_SCOPE,
  nameOf,
  type VersionKey,
} from '#libs/registry';
import { inParallel } from './in-parallel.js';
import {
  configsFrom,
  withoutNulls,
  type Origin,
  type Remark,
  type SourceConfig,
  type SourceContent,
  type SourceVersion,
} from './origin.js';
import type { Source } from './source.js';

const DELETED_TOO = { deleted: true };
/** A server that cuts lists short does so at a round number. */
const ROUND = { subjects: 1000, versions: 100 };

/** Reads all that a source holds, whichever of Confluent's routes, flags and members it lacks. */
export class SourceReader implements Origin {
  readonly name: string;
  readonly warnings: Remark[] = [];

  constructor(private readonly source: Source) {
    this.name = source.url;
  }

  async content(onProgress: (text: string) => void): Promise<SourceContent> {
    const named = await this.namedContexts();
    const subjects = await this.subjects(named);
    let done = 0;
    const versions = await inParallel(subjects, async (subject) => {
      const found = await this.versionsOf(subject);
      onProgress(`Reading ${++done} of ${subjects.length} subjects`);
      return found;
    });
    onProgress('Reading configs');
    return { versions, configs: await this.configs(named, subjects) };
  }

  /** What the source's answer by id leaves out stays as the version has it. */
  byIds(holders: readonly SourceVersion[]): Promise<SourceVersion[]> {
    return inParallel(holders, async (holder) => {
      const { subject, version, id, deleted } = holder;
      const context = contextOf(subject);
      const query = context === DEFAULT_CONTEXT ? undefined : { subject: contextScope(context) };
      const served = await this.source.find<object>(`/schemas/ids/${id}`, query);
      if (served) return [{ ...holder, ...withoutNulls(served), subject, version, id, deleted }];
      this.warn(nameOf(holder), `The source does not serve its id ${id}, so it was not compared.`);
      return [];
    });
  }

  /** Apicurio writes the default context as `:.:`. */
  private async namedContexts(): Promise<string[]> {
    const contexts = (await this.source.list<string>('/contexts')) ?? [];
    const names = contexts.map((context) => context.replace(/^:(.*):$/, '$1'));
    return names.filter((name) => name !== DEFAULT_CONTEXT).map(contextScope);
  }

  /** Servers differ in whether a plain listing spans contexts. */
  private async subjects(namedContexts: string[]): Promise<string[]> {
    const subjects = new Set<string>();
    for (const filter of [{}, ...namedContexts.map((subjectPrefix) => ({ subjectPrefix }))]) {
      const listed =
        (await this.allPages<string>('/subjects', { ...DELETED_TOO, ...filter })) ??
        (await this.allPages<string>('/subjects', filter));
      if (!listed) throw this.source.unexpected('/subjects', 'no list of subjects');
      if (listed.items.length % ROUND.subjects === 0 && listed.ignoresOffset) {
        const advice = 'If it has more, raise its limit and run this command again.';
        this.warn('The source', `It lists ${listed.items.length} subjects on one page. ${advice}`);
      }
      for (const subject of listed.items) subjects.add(subject);
    }
    return [...subjects].sort();
  }

  private async versionsOf(subject: string): Promise<SourceVersion[]> {
    const path = `/subjects/${encodeURIComponent(subject)}/versions`;
    // In this order, a version that is registered in between is not taken for a deleted one.
    const all = await this.numbers(path, DELETED_TOO);
    const live = new Set(await this.numbers(path, {}));
    const versions: SourceVersion[] = [];
    for (const version of [...new Set([...all, ...live])].sort((a, b) => a - b)) {
      const deleted = !live.has(version);
      const own = `${path}/${version}`;
      const found = await this.source.find<SourceVersion>(own, deleted ? DELETED_TOO : {});
      if (found) versions.push({ ...found, subject, version, deleted });
      else if (deleted) this.warn(nameOf({ subject, version }), 'It is deleted, and not served.');
      else throw this.source.unexpected(own, 'no such version, though it lists it');
    }
    return versions;
  }

  /** Apicurio lists at most 500 versions, with no way to the next page but asking for each. */
  private async numbers(path: string, query: object): Promise<number[]> {
    const { source } = this;
    const listed = (await this.allPages<number>(path, query, ROUND.versions))?.items ?? [];
    if (listed.length === 0 || listed.length % ROUND.versions > 0) return listed;
    const latest = (await source.find<VersionKey>(`${path}/latest`))?.version ?? 0;
    for (let version = Math.max(...listed) + 1; version <= latest; version += 1) {
      if (await source.find(`${path}/${version}`, { ...query })) listed.push(version);
    }
    return listed;
  }

  /** Asks for more until nothing new comes, or the count is no multiple of `pageStep`. */
  private async allPages<Item>(
    path: string,
    query: object,
    pageStep = 1,
  ): Promise<{ items: Item[]; ignoresOffset: boolean } | undefined> {
    const seen = new Set<Item>();
    for (let offset = 0; ; offset = seen.size) {
      const page = await this.source.list<Item>(path, { ...query, ...(offset > 0 && { offset }) });
      if (page === undefined && offset === 0) return undefined;
      for (const item of page ?? []) seen.add(item);
      if (seen.size > offset && seen.size % pageStep === 0) continue;
      return { items: [...seen], ignoresOffset: page?.length !== 0 };
    }
  }

  /** Some servers answer for every subject, with the registry's level where it has none. */
  private async configs(contexts: string[], subjects: string[]): Promise<SourceConfig[]> {
    const read = (scopes: string[]): Promise<SourceConfig[]> =>
      inParallel(scopes, (scope) => this.configsOf(scope));
    const outer = await read([GLOBAL_SCOPE, DEFAULT_SCOPE, ...contexts]);
    const own = await read(subjects);
    if (own.length < Math.max(2, subjects.length)) return [...outer, ...own];

    const level = outer.find(({ subject }) => subject === DEFAULT_SCOPE)?.compatibility;
    const isInherited = ({ subject, compatibility, ...others }: SourceConfig): boolean =>
      contextOf(subject) === DEFAULT_CONTEXT &&
      compatibility === level &&
      Object.keys(others).length === 0;
    const kept = own.filter((config) => !isInherited(config));
    const unchecked = kept.filter(({ compatibility }) => compatibility === 'NONE');
    if (unchecked.length > 0) {
      this.warn(
        'The source',
        `It gives every subject a config, and NONE to ${unchecked.length} of them, which may only ` +
          'mean that they have none. Those go unchecked here until you change their policy.',
      );
    }
    return [...outer, ...kept];
  }

  /** None or one. */
  private async configsOf(scope: string): Promise<SourceConfig[]> {
    const path = scope === DEFAULT_SCOPE ? '/config' : `/config/${encodeURIComponent(scope)}`;
    return configsFrom(scope, (await this.source.find<object>(path)) ?? {});
  }

  private warn(name: string, detail: string): void {
    this.warnings.push({ name, detail });
  }
}
