import { RefusedError } from '#libs/client';
import { contextOf, nameOf, type ImportOutcome } from '#libs/registry';
import { EXIT, Failure } from '../client/shell/failures.js';
import { count, type Output } from '../client/shell/output.js';
import { withProgress } from '../client/shell/progress.js';
import type { Context } from '../client/shell/run.js';
import { chooseOrigin, type OriginOptions } from './choose-origin.js';
import { inDependencyOrder } from './dependency-order.js';
import { Destination, type Judged } from './destination.js';
import { SOURCE_NOT_REACHED, type Origin, type Remark, type SourceVersion } from './origin.js';

interface Input extends OriginOptions {
  dryRun?: boolean;
}

type Counts = Record<ImportOutcome['outcome'], number>;

interface Report {
  dryRun: boolean;
  versions: Counts;
  configs: Counts;
  conflicts: Remark[];
  warnings: Remark[];
  /** Null in a dry run, and where the source is no server. */
  ids: { compared: number; different: Remark[] } | null;
  /** Of the pull request that brings the files to the repository. */
  url: string | null;
}

type Update = (text: string) => void;

const REMARKS_SHOWN = 10;

export async function importRegistry(context: Context, input: Input): Promise<number> {
  const { out } = context;
  const source = await chooseOrigin(input);
  try {
    const report = await withProgress(out, `${source.name}: reading`, (update) =>
      copy(context, source, input.dryRun ?? false, update),
    );
    out.result(report, () => describe(out, report));
    return report.conflicts.length > 0 || report.ids?.different.length ? EXIT.refused : EXIT.done;
  } catch (error) {
    if (!(error instanceof Failure && error.code === SOURCE_NOT_REACHED)) throw error;
    out.result({ code: error.code, detail: error.message });
    out.note(['red', 'error: '], error.message);
    return EXIT.notReached;
  }
}

async function copy(
  context: Context,
  source: Origin,
  dryRun: boolean,
  update: Update,
): Promise<Report> {
  const destination = new Destination(context.client, dryRun);
  await destination.probe();
  const content = await source.content(update);
  const ordered = inDependencyOrder(content.versions);
  const versions = await destination.versions(ordered, (done) =>
    update(`Copying ${done} of ${ordered.length} versions`),
  );
  // A subject that conflicts may be another contract here, and keeps its own policy.
  const disputed = new Set(versions.filter(isConflict).map(({ item }) => item.subject));
  const configs = await destination.configs(
    content.configs.filter((c) => !disputed.has(c.subject)),
  );
  const all = [
    ...versions.map((result) => ({ ...result, name: nameOf(result.item) })),
    ...configs.map((result) => ({ ...result, name: `The config of ${result.item.subject}` })),
  ].filter(({ detail }) => detail !== null);
  const remark = ({ name, detail }: Remark): Remark => ({ name, detail });
  const report = {
    dryRun,
    versions: countsOf(versions),
    configs: countsOf(configs),
    conflicts: all.filter(isConflict).map(remark),
    warnings: all.filter((result) => !isConflict(result)).map(remark),
  };
  const url = dryRun ? null : await proposeFiles(context, versions, report.warnings, update);
  const ids = dryRun ? null : await compareIds(context, source, versions, update);
  return { ...report, url, ids, warnings: [...source.warnings, ...report.warnings] };
}

/** Also on a run that added nothing, since the one before it may have been cut short. */
async function proposeFiles(
  { client }: Context,
  versions: readonly Judged<SourceVersion>[],
  warnings: Remark[],
  update: Update,
): Promise<string | null> {
  if (versions.every(isConflict)) return null;
  update('Bringing the files to the repository');
  try {
    return (await client.repairDrift({ timeoutMs: 0 })).url;
  } catch (error) {
    if (!(error instanceof RefusedError)) throw error;
    const detail = `It may lack the imported files. ${error.message} Run this command again.`;
    warnings.push({ name: 'The repository', detail });
    return null;
  }
}

/** Asks the source for each id as a consumer would, and has this registry compare the answer. */
async function compareIds(
  { client }: Context,
  source: Origin,
  versions: readonly Judged<SourceVersion>[],
  update: Update,
): Promise<Report['ids']> {
  if (source.byIds === undefined) return null;
  const holders = new Map<string, SourceVersion>();
  // One version is enough for an id to resolve, so one that was imported and is live comes last.
  const rank = (v: Judged<SourceVersion>): number => (isConflict(v) ? 0 : v.item.deleted ? 1 : 2);
  for (const { item } of versions.toSorted((a, b) => rank(a) - rank(b))) {
    holders.set(idName(item), item);
  }
  update(`Comparing ${count(holders.size, 'id')}`);
  const served = await source.byIds([...holders.values()]);
  const results = await new Destination(client, true).versions(served, () => undefined);
  const different = results
    .filter(({ outcome }) => outcome !== 'unchanged')
    .map(({ item, detail }) => ({ name: idName(item), detail: detail ?? 'It is missing here.' }));
  return { compared: served.length, different };
}

function idName({ id, subject }: SourceVersion): string {
  return `id ${id} of context "${contextOf(subject)}"`;
}

function isConflict({ outcome }: ImportOutcome): boolean {
  return outcome === 'conflict';
}

function countsOf(results: readonly ImportOutcome[]): Counts {
  const counts = { added: 0, changed: 0, unchanged: 0, conflict: 0 };
  for (const { outcome } of results) counts[outcome] += 1;
  return counts;
}

function list(out: Output, label: ['yellow' | 'red', string], remarks: readonly Remark[]): void {
  for (const { name, detail } of remarks.slice(0, REMARKS_SHOWN)) {
    out.line(label, `${name}: ${detail}`);
  }
  const more = remarks.length - REMARKS_SHOWN;
  if (more > 0) out.line(label, `and ${more} more, which --json lists.`);
}

function describe(out: Output, report: Report): void {
  const { dryRun, conflicts, warnings, ids, url } = report;
  list(out, ['yellow', 'warning: '], warnings);
  list(out, ['red', 'conflict: '], conflicts);
  list(out, ['red', 'differs: '], ids?.different ?? []);
  for (const [what, counts] of Object.entries({
    Versions: report.versions,
    Configs: report.configs,
  })) {
    const { added, changed, unchanged, conflict } = counts;
    out.line(
      `${what}: ${added} added, ${changed} changed, ${unchanged} unchanged, ${count(conflict, 'conflict')}.`,
    );
  }
  if (dryRun) out.line('This was a dry run: nothing has changed.');
  if (url !== null) out.line(`Merge ${url} to bring the files into the repository.`);
  if (ids === null) return;
  const verdict = ids.different.length === 0 ? 'all match' : `${ids.different.length} differ`;
  out.line(`Compared ${count(ids.compared, 'id')} on both sides: ${verdict}.`);
}
