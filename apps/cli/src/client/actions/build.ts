import path from 'node:path';
import { digestsOf } from '../pull/lock.js';
import { UsageError } from '../shell/failures.js';
import { printFindings, type LocatedFinding } from '../shell/findings.js';
import { count } from '../shell/output.js';
import type { Context } from '../shell/run.js';
import type { TreeOptions } from '../tree/config.js';
import type { Linked } from '../tree/links.js';
import { loadTree } from '../tree/load.js';
import { BUILD_MANIFEST } from '../tree/names.js';
import { isInside, parseLeniently, shown } from '../tree/read-file.js';
import { locate } from '../tree/source.js';
import { contentOf, writeTree } from '../tree/write.js';

interface BuildInput extends TreeOptions {
  dir: string;
  out: string;
  force?: boolean;
}

export function build({ out }: Pick<Context, 'out'>, input: BuildInput): void {
  const { dir, out: target, force } = input;
  if (isInside(path.resolve(target), path.resolve(dir))) {
    throw new UsageError(`${shown(target)} holds the sources. Give --out another folder.`);
  }
  const sources = loadTree(out, dir, input);
  const files = new Map(sources.map((source) => [source.path, source.text]));
  const manifest = parseLeniently(contentOf(target, BUILD_MANIFEST) ?? '');
  writeTree(target, {
    files,
    previous: new Map(Object.entries(manifest).map(([name, digest]) => [name, String(digest)])),
    record: { name: BUILD_MANIFEST, text: `${JSON.stringify(digestsOf(files), null, 2)}\n` },
    force,
  });
  printFindings(out, sources.flatMap(foreignImportsOf));
  const contracts = sources.map(({ subject, path, schemaType, references, saved }) => ({
    subject,
    path,
    schemaType,
    references,
    file: saved.file,
  }));
  out.result({ out: shown(target), contracts }, () => {
    const rows = contracts.map(({ path, subject, file }) => [path, subject, file]);
    out.table(['PATH', 'SUBJECT', 'FROM'], rows);
    out.line(`Built ${count(contracts.length, 'file')} into ${shown(target)}.`);
  });
}

/** Only a warning, since the registry may have them. */
function foreignImportsOf(source: Linked): LocatedFinding[] {
  const required = source.foreign.filter(({ isOptional }) => !isOptional);
  return required.map(({ name, line, column }) => {
    const message = `The import "${name}" is no other file of the tree.`;
    const fix = 'Add that file, unless the registry has it: `contracts check` tells.';
    const finding = { rule: 'IMPORT_NOT_IN_TREE', message, fix, line, column };
    return locate({ ...finding, severity: 'warning', breaks: [] }, [source]);
  });
}
