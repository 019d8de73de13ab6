import type { Finding } from '#libs/formats';
import type { Compiled } from '../compile/compiler.js';
import type { Plan } from '../compile/plan.js';
import { can, type Caller } from '../model/access.js';
import { warning } from '../model/findings.js';
import type { Reader, Writer } from '../model/ports.js';
import { contextOf } from '../model/subject.js';
import {
  inOneContext,
  namesToFind,
  typesOnlyIn,
  type Declarations,
  type Declarer,
} from './declarations.js';
import type { StoredText, TreeFile } from './ports.js';

export interface FolderOptions {
  /** The subjects to retire. */
  retire?: readonly string[];
  /** The contracts are all the files of this module, which the registry remembers. */
  module?: string;
  /** The contracts are the files of one folder, so one that is not among them may be renamed. */
  folder?: boolean;
  /** Further files of the folder, which are known to be unchanged. */
  untouched?: readonly StoredText[];
}

export interface MissingFiles {
  findings: Finding[];
  /** By the subject of a new version: the published files whose types it declares. */
  leftBehind: Map<string, string[]>;
}

const NAMES_SHOWN = 8;

/** Finds the published files that a pushed folder no longer has. */
export async function findMissingFiles(
  reader: Reader,
  declarations: Declarations,
  caller: Caller,
  { plan, candidates }: { plan: Plan } & Pick<Compiled, 'candidates'>,
  { module, folder, retire = [], untouched = [] }: FolderOptions,
): Promise<MissingFiles> {
  const missing: MissingFiles = { findings: [], leftBehind: new Map() };
  if (module === undefined && !folder) return missing;
  const own = plan.files.filter(({ submission }) => isOfFolder(submission));
  const inFolder = [...own.map(({ submission }) => submission), ...untouched];
  const planned = plan.files.map(({ submission }) => submission);
  const sent = new Set([...retire, ...[...planned, ...untouched].map(({ subject }) => subject)]);
  const isMissing = ({ subject, retired }: TreeFile): boolean =>
    !retired && !sent.has(subject) && can(caller, 'read', subject);

  const changed: Declarer[] = [];
  for (const { submission, schema } of candidates.filter((c) => isOfFolder(c.submission))) {
    changed.push(await declarations.of({ subject: submission.subject, version: 0 }, schema));
  }
  const unchanged = own.flatMap(({ existing }) => existing ?? []);
  const paths = inFolder.map(({ path }) => path);
  const liesInFolder = folderShape(paths);
  const { declarers } = await declarations.find(reader, {
    names: namesToFind(changed),
    declaredBy: [...unchanged, ...untouched].map(({ subject }) => subject),
  });
  const suspects = declarers.filter(
    ({ file }) =>
      isMissing(file) &&
      (module !== undefined && file.module !== null
        ? file.module === module
        : liesInFolder(file.path) && !paths.includes(file.path)),
  );
  const stored = await declarations.ofStored(reader, suspects.length > 0 ? unchanged : []);
  const sharing = await declarations.find(reader, { names: namesToFind(suspects) });
  const isUntouched = ({ subject }: Declarer): boolean =>
    untouched.some((one) => one.subject === subject);
  const files = [...changed, ...stored.values(), ...sharing.declarers.filter(isUntouched)];

  const named = new Set<string>();
  for (const old of suspects) {
    const types = typesOnlyIn(old);
    const heirs = files.filter(
      (file) => inOneContext(file, old) && types.some((name) => file.names.has(name)),
    );
    if (heirs.length === 0) continue;
    for (const { subject } of heirs) {
      missing.leftBehind.set(subject, [...(missing.leftBehind.get(subject) ?? []), old.subject]);
    }
    named.add(old.subject);
    missing.findings.push(leftBehind(old, heirs));
  }

  const contexts = [...new Set(inFolder.map(({ subject }) => contextOf(subject)))];
  const members = module === undefined ? [] : await reader.moduleFiles(module, contexts);
  const gone = members.filter((file) => isMissing(file) && !named.has(file.subject));
  const declared = await declarations.ofStored(reader, gone);
  for (const file of gone) missing.findings.push(goneFrom(file, declared.get(file.subject)));
  return missing;
}

/** The subjects of the folder's files that the module does not hold yet. */
export function newToModule({ files, histories }: Plan, module: string | undefined): string[] {
  return files
    .filter(({ submission }) => module !== undefined && isOfFolder(submission))
    .map(({ submission }) => submission.subject)
    .filter((subject) => histories.of(subject).module !== module);
}

/** A subject is in one module, so a file that moves to another folder has not gone. */
export async function joinModule(
  writer: Writer,
  actor: Caller,
  plan: Plan,
  module: string | undefined,
): Promise<void> {
  const subjects = newToModule(plan, module);
  if (module === undefined || subjects.length === 0) return;
  await writer.setModule(subjects, module);
  await writer.audit(
    subjects.map((subject) => {
      const before = { module: plan.histories.of(subject).module };
      return { actor, action: 'subject.module', subject, before, after: { module } };
    }),
  );
}

function isOfFolder(file: { dependency?: boolean; isAutomatic?: boolean }): boolean {
  return !file.dependency && !file.isAutomatic;
}

/**
 * Whether a .proto path lies among those of a folder: in or above one of its directories, or
 * below one that holds a file or branches. So `acme/billing` is not taken for part of `acme/shop`.
 */
export function folderShape(paths: readonly string[]): (path: string) => boolean {
  const entries = new Map<string, Set<string>>();
  const holdsFiles = new Set<string>();
  for (const path of paths) {
    const steps = [...directoriesOf(path), path];
    steps.slice(0, -1).forEach((directory, depth) => {
      entries.set(directory, (entries.get(directory) ?? new Set()).add(steps[depth + 1] ?? ''));
    });
    holdsFiles.add(steps.at(-2) ?? '');
  }
  const isOwned = (directory: string): boolean =>
    directory !== '' && (holdsFiles.has(directory) || (entries.get(directory)?.size ?? 0) > 1);
  return (path) => {
    const directories = directoriesOf(path);
    const isAmong = entries.has(directories.at(-1) ?? '') || directories.some(isOwned);
    return path.endsWith('.proto') && isAmong;
  };
}

/** From the root, which is empty, to the one that holds the file. */
function directoriesOf(path: string): string[] {
  const parts = path.split('/');
  return parts.map((_, depth) => parts.slice(0, depth).join('/'));
}

function listed(items: readonly string[]): string {
  const more = items.length - NAMES_SHOWN;
  return items.slice(0, NAMES_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function leftBehind(old: Declarer, heirs: readonly Declarer[]): Finding {
  const { path } = old.schema;
  const moves = heirs.map(({ names, schema }) => {
    const moved = typesOnlyIn(old).filter((name) => names.has(name));
    return `${listed(moved)} moved to "${schema.path}".`;
  });
  const found = warning({
    rule: 'FILE_LEFT_BEHIND',
    path,
    message: [
      `"${path}" is no longer in the folder.`,
      ...moves,
      'While it stays published, the tree declares the same names twice.',
    ].join(' '),
    fix: 'Name it in "retire", so that it leaves the tree.',
  });
  return { ...found, subject: old.subject };
}

function goneFrom({ subject, path, module }: TreeFile, declarer: Declarer | undefined): Finding {
  const types = declarer ? typesOnlyIn(declarer).map((n) => `${declarer.names.get(n)} ${n}`) : [];
  const found = warning({
    rule: 'FILE_GONE',
    path,
    message:
      `"${path}" is no longer in the folder of module "${module}", and is still published.` +
      (types.length > 0 ? ` It declares ${listed(types)}.` : ''),
    fix: 'Name it in "retire", so that it leaves the tree. Or put the file back.',
  });
  return { ...found, subject };
}
