import { posix } from 'node:path';
import { readPushRules, type Rule } from '../rules.js';
import { failed, ok, problemsOr, warning, type Outcome, type SetUp } from './set-up.js';

/** What GitHub advises as the most for one folder. */
const MAX_FOLDER_ENTRIES = 3000;
const EXTENSIONS = ['proto', 'avsc', 'json'];
const LEDGER_FILES = ['archive.json', '.gitattributes'];
const BYPASS = 'let the reader bypass the push ruleset';

export function describeWriteBudget({ settings }: SetUp): Outcome[] {
  const limits = [
    ...(settings.writesPerMinute > 0 ? [`${settings.writesPerMinute} a minute`] : []),
    ...(settings.writesPerHour > 0 ? [`${settings.writesPerHour} an hour`] : []),
  ];
  return [ok(limits.length > 0 ? `${limits.join(' and ')}, for all readers.` : 'No limit is set.')];
}

export async function checkFolderSize({ repository, usage }: SetUp): Promise<Outcome[]> {
  const tip = await repository.tip(await repository.baseBranch());
  if (tip === null) return [];
  const counts = new Map<string, number>();
  for (const path of (await repository.files(tip, usage.folder)).keys()) {
    counts.set(posix.dirname(path), (counts.get(posix.dirname(path)) ?? 0) + 1);
  }
  const problems = [...counts]
    .filter(([, count]) => count > MAX_FOLDER_ENTRIES)
    .map(([folder, count]) =>
      warning(
        `${folder} holds ${count} files, and GitHub advises at most ${MAX_FOLDER_ENTRIES} in a folder.`,
        'CONTRACTS_LAYOUT=tree keeps one file a subject, in the folders of its import path.',
      ),
    );
  return problemsOr(`No folder of contracts holds over ${MAX_FOLDER_ENTRIES} files.`, problems);
}

export async function checkPushRules({ client, usage }: SetUp): Promise<Outcome[]> {
  const samples = [
    ...EXTENSIONS.map((extension) => posix.join(usage.folder, `example_1.${extension}`)),
    ...(usage.ledgerBranch === undefined ? [] : LEDGER_FILES),
  ];
  const problems = (await readPushRules(client)).flatMap((rule) => pushProblems(rule, samples));
  return problemsOr('None binds the files that the reader writes.', problems);
}

function pushProblems(rule: Rule, samples: string[]): Outcome[] {
  const beyond = (limit: string): Outcome[] => [
    warning(
      `A contract ${limit} gets no pull request, and stays out of the ledger.`,
      `If you have such, ${BYPASS}.`,
    ),
  ];
  const refused = (isRefused: (path: string) => boolean): Outcome[] => {
    const paths = samples.filter(isRefused);
    const detail = `The rule ${rule.type} refuses files such as ${paths.join(', ')}.`;
    return paths.length === 0 ? [] : [failed(detail, `Allow them, or ${BYPASS}.`)];
  };
  switch (rule.type) {
    case 'max_file_size':
      return beyond(`over ${rule.parameters?.max_file_size} MB`);
    case 'max_file_path_length':
      return beyond(`with a path over ${rule.parameters?.max_file_path_length} characters`);
    case 'file_extension_restriction': {
      const endings = rule.parameters?.restricted_file_extensions ?? [];
      return refused((path) =>
        endings.some((ending) => path.endsWith(ending.replace(/^\*?\.?/, '.'))),
      );
    }
    case 'file_path_restriction': {
      const globs = rule.parameters?.restricted_file_paths ?? [];
      return refused((path) => globs.some((glob) => matchesGlob(glob, path)));
    }
    default:
      return [];
  }
}

function matchesGlob(glob: string, path: string): boolean {
  const wildcards: Record<string, string> = {
    '**/': '(.*/)?',
    '**': '.*',
    '*': '[^/]*',
    '?': '[^/]',
  };
  const source = glob.replace(/\*\*\/?|[^\w/]/g, (part) => wildcards[part] ?? `\\${part}`);
  return new RegExp(`^${source}$`).test(path);
}
