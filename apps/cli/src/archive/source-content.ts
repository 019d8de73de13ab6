import PQueue from 'p-queue';
import {
  contextOf,
  contextScope,
  DEFAULT_CONTEXT,
  DEFAULT_SCOPE,
  GLOBAL_SCOPE,
  type Reference,
  type VersionKey,
} from '#libs/registry';
import type { Source } from './source.js';

/** As the source gave it. Other members pass through to the server, which judges them. */
export interface SourceVersion extends VersionKey {
  id: number;
  deleted: boolean;
  references?: Reference[] | null;
}

export interface SourceConfig {
  subject: string;
  compatibility?: unknown;
}

export interface SourceContent {
  /** Each subject's together, lowest first. */
  versions: SourceVersion[];
  configs: SourceConfig[];
}

const REQUESTS_AT_ONCE = 8;
const DELETED_TOO = { deleted: true };

export async function readSource(
  source: Source,
  onProgress: (text: string) => void,
): Promise<SourceContent> {
  const contexts = (await source.list<string>('/contexts')) ?? [];
  const named = contexts.filter((context) => context !== DEFAULT_CONTEXT).map(contextScope);
  const subjects = await subjectsIn(source, named);
  let done = 0;
  const versions = await inParallel(subjects, async (subject) => {
    const found = await versionsOf(source, subject);
    onProgress(`Reading ${++done} of ${subjects.length} subjects`);
    return found;
  });
  onProgress('Reading configs');
  const scopes = [GLOBAL_SCOPE, DEFAULT_SCOPE, ...named, ...subjects];
  return { versions, configs: await inParallel(scopes, (scope) => configsOf(source, scope)) };
}

/** What the source serves by id, in the place of each of these versions. */
export function readByIds(
  source: Source,
  holders: readonly SourceVersion[],
): Promise<SourceVersion[]> {
  return inParallel(holders, async ({ subject, version, id, deleted }) => {
    const context = contextOf(subject);
    const query = context === DEFAULT_CONTEXT ? undefined : { subject: contextScope(context) };
    const served = await source.find<object>(`/schemas/ids/${id}`, query);
    return [{ ...served, subject, version, id, deleted }];
  });
}

/** Servers differ in whether a plain listing spans contexts, and in whether they cut it short. */
async function subjectsIn(source: Source, namedContexts: string[]): Promise<string[]> {
  const subjects = new Set<string>();
  for (const filter of [{}, ...namedContexts.map((subjectPrefix) => ({ subjectPrefix }))]) {
    const seen = new Set<string>();
    for (let offset = 0; ; offset = seen.size) {
      const query = { ...DELETED_TOO, ...filter, ...(offset > 0 && { offset }) };
      const page = await source.list<string>('/subjects', query);
      if (page === undefined) throw source.unexpected('/subjects', 'no list of subjects');
      for (const subject of page) seen.add(subject);
      if (seen.size === offset) break;
    }
    for (const subject of seen) subjects.add(subject);
  }
  return [...subjects].sort();
}

async function versionsOf(source: Source, subject: string): Promise<SourceVersion[]> {
  const path = `/subjects/${encodeURIComponent(subject)}/versions`;
  // In this order, a version that is registered in between is not taken for a deleted one.
  const all = await source.list<number>(path, DELETED_TOO);
  const live = new Set(await source.list<number>(path));
  const versions: SourceVersion[] = [];
  for (const version of [...new Set([...(all ?? []), ...live])].sort((a, b) => a - b)) {
    const found = await source.find<SourceVersion>(`${path}/${version}`, DELETED_TOO);
    if (!found)
      throw source.unexpected(`${path}/${version}`, 'no such version, though it lists it');
    versions.push({ ...found, subject, version, deleted: !live.has(version) });
  }
  return versions;
}

/** None or one. */
async function configsOf(source: Source, scope: string): Promise<SourceConfig[]> {
  const path = scope === DEFAULT_SCOPE ? '/config' : `/config/${encodeURIComponent(scope)}`;
  const found = await source.find<{ compatibilityLevel?: unknown }>(path);
  if (!found) return [];
  const { compatibilityLevel: compatibility, ...others } = found;
  return [{ compatibility, ...others, subject: scope }];
}

async function inParallel<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => Promise<Result[]>,
): Promise<Result[]> {
  const queue = new PQueue({ concurrency: REQUESTS_AT_ONCE });
  const results = queue.addAll(items.map((item) => () => read(item)));
  return (await results.finally(() => queue.clear())).flat();
}
