import { RefusedError } from '#libs/client';
import { contextOf, nameOf, type ImportOutcome } from '#libs/registry';
import { EXIT, Failure } from '../client/shell/failures.js';
import { count, type Output } from '../client/shell/output.js';
import { withProgress } from '../client/shell/progress.js';
import type { Context } from '../client/shell/run.js';
import { inDependencyOrder } from './dependency-order.js';
import { Destination, type Judged } from './destination.js';
import { readByIds, readSource, type SourceVersion } from './source-content.js';
import { Source, SOURCE_NOT_REACHED, type SourceOptions } from './source.js';

interface Input extends SourceOptions {
  dryRun?: boolean;
}

type Counts = Record<ImportOutcome['outcome'], number>;
type Remark = { name: string; detail: string | null };

interface Report {
  dryRun: boolean;
  versions: Counts;
  configs: Counts;
  conflicts: Remark[];
  warnings: Remark[];
  /** Null in a dry run. */
  ids: { compared: number; different: Remark[] } | null;
  /** Of the pull request that brings the files to the repository. */
  url: string | null;
}

type Update = (text: string) => void;

export async function importRegistry(context: Context, input: Input): Promise<number> {
  const { out } = context;
  const source = new Source(input);
  try {
    const report = await withProgress(out, `Reading ${source.url}`, (update) =>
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
  source: Source,
  dryRun: boolean,
  update: Update,
): Promise<Report> {
  const destination = new Destination(context.client, dryRun);
  await destination.probe();
  const content = await readSource(source, update);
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
    ids: null,
    url: null,
    conflicts: all.filter(isConflict).map(remark),
    warnings: all.filter((result) => !isConflict(result)).map(remark),
  };
  if (dryRun) return report;
  const url = await proposeFiles(context, versions, report.warnings, update);
  return { ...report, url, ids: await compareIds(context, source, versions, update) };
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
  source: Source,
  versions: readonly Judged<SourceVersion>[],
  update: Update,
): Promise<Report['ids']> {
  const holders = new Map<string, SourceVersion>();
  // A holder that was imported is preferred, since one is enough for the id to resolve.
  for (const { item } of [
    ...versions.filter(isConflict),
    ...versions.filter((v) => !isConflict(v)),
  ]) {
    holders.set(idName(item), item);
  }
  update(`Comparing ${count(holders.size, 'id')}`);
  const served = await readByIds(source, [...holders.values()]);
  const results = await new Destination(client, true).versions(served, () => undefined);
  const different = results
    .filter(({ outcome }) => outcome !== 'unchanged')
    .map(({ item, detail }) => ({ name: idName(item), detail: detail ?? 'It is missing here.' }));
  return { compared: holders.size, different };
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

function describe(out: Output, report: Report): void {
  const { dryRun, conflicts, warnings, ids, url } = report;
  for (const { name, detail } of warnings) out.line(['yellow', 'warning: '], `${name}: ${detail}`);
  for (const { name, detail } of conflicts) out.line(['red', 'conflict: '], `${name}: ${detail}`);
  for (const { name, detail } of ids?.different ?? [])
    out.line(['red', 'differs: '], `${name}: ${detail}`);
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
