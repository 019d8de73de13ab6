import path from 'node:path';
import { Failure, UsageError } from '../shell/failures.js';
import { printFindings } from '../shell/findings.js';
import type { Output } from '../shell/output.js';
import { readConfig, type TreeConfig, type TreeOptions } from './config.js';
import { TreeLinker, type Linked } from './links.js';
import { readPlainTree, type Unnamed } from './plain.js';
import { shown, statOf } from './read-file.js';
import { mayBeJsonSchema } from './schema-files.js';
import { InvalidFiles, mapReportingAll, type Source } from './source.js';
import { fillTemplate, inContext } from './subjects.js';
import { isVersionsFile, readVersionedTree } from './versioned/layout.js';
import { walk } from './walk.js';

/** Every schema in a folder, named and linked, as it will be submitted. */
export function loadTree(out: Output, dir: string, options: TreeOptions): Linked[] {
  if (!statOf(dir).isDirectory()) {
    throw new UsageError(`${shown(dir)} is a file. Name a folder, or use \`contracts submit\`.`);
  }
  const root = path.resolve(dir);
  const config = readConfig(root, options);
  const files = walk(root, { isExcluded: config.isExcluded, warn: (text) => out.warn(text) });
  const topics = files.filter((file) => isVersionsFile(root, file));
  const isVersioned = topics.length > 0;
  const found = isVersioned
    ? readVersionedTree(root, topics)
    : readPlainTree(root, files, options.type);
  if (isVersioned) warnOfUnlisted(out, root, files, found);

  const template = config.subjectTemplate ?? (isVersioned ? '{topic}.{key}.{version}' : '{path}');
  const sources = found
    .filter(({ schemaType }) => schemaType === (options.type ?? schemaType))
    .map((source) => named(source, template, config));
  if (sources.length === 0) {
    const wanted = '.proto, .avsc and JSON Schema files';
    throw new Failure(
      'no-schemas',
      `${shown(dir)} holds no schemas. It is searched for ${wanted}.`,
    );
  }
  printFindings(
    out,
    sources.flatMap(({ saved }) => saved.warnings ?? []),
  );
  requireDistinct(sources, 'path', 'Move or exclude one of them.');
  requireDistinct(sources, 'subject', 'Change the subject template, or name one under "subjects".');
  if (options.type === undefined) warnOfUnusedSubjects(out, config, sources);
  const linker = new TreeLinker(sources, config.references);
  return mapReportingAll(sources, (source) => linker.link(source));
}

function named({ placeholders, ...source }: Unnamed, template: string, config: TreeConfig): Source {
  const subject = config.subjects.get(source.path) ?? fillTemplate(template, placeholders);
  return { ...source, subject: inContext(subject, config.context) };
}

function requireDistinct(sources: Source[], member: 'path' | 'subject', fix: string): void {
  const holders = new Map<string, string>();
  mapReportingAll(sources, ({ saved: { file }, [member]: name }) => {
    const other = holders.get(name);
    if (other === undefined) return holders.set(name, file);
    const message = `It would have the ${member} "${name}", as ${other} has.`;
    throw new InvalidFiles({ rule: `DUPLICATE_${member.toUpperCase()}`, message, fix, file });
  });
}

function warnOfUnlisted(out: Output, root: string, files: string[], found: Unnamed[]): void {
  const listed = new Set(found.map(({ saved }) => saved.file));
  for (const file of files.map((relative) => shown(path.join(root, relative)))) {
    if (listed.has(file) || mayBeJsonSchema(file)) continue;
    out.warn(`${file} is left out: no versions.json lists it.`);
  }
}

/** A mistyped path would publish its file under a subject that nobody reads. */
function warnOfUnusedSubjects(out: Output, { subjects }: TreeConfig, sources: Source[]): void {
  for (const [name, subject] of subjects) {
    if (sources.some((source) => source.path === name)) continue;
    out.warn(`The subject "${subject}" is set for "${name}", and no file has that import path.`);
  }
}
