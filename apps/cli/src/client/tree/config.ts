import path from 'node:path';
import type { SchemaType } from '#libs/client';
import { CONFIG_FILE } from './names.js';
import { SettingsFile, settingsIn } from './settings-file.js';
import type { References } from './source.js';
import { parseReferences } from './subjects.js';

/** What the command line says about a tree. */
export interface TreeOptions {
  config?: string;
  subjectTemplate?: string;
  context?: string;
  exclude?: string[];
  reference?: string[];
  type?: SchemaType;
  module?: string;
  prune?: boolean;
  include?: string[];
  only?: string[];
}

export interface TreeConfig {
  subjectTemplate?: string;
  context?: string;
  /** By import path. */
  subjects: Map<string, string>;
  /** For imports that are not in the tree. */
  references: References;
  module?: string;
  prune: boolean;
  /** Folders of dependencies, by their absolute paths. */
  includes: string[];
  isExcluded: (relative: string) => boolean;
  isSelected: (relative: string) => boolean;
}

const KEYS = [
  'subjectTemplate',
  'context',
  'subjects',
  'references',
  'exclude',
  'module',
  'prune',
  'include',
  'only',
];
const WILDCARDS: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*' };

/** The command line wins over the file, and their lists add up, but for `only`. */
export function readConfig(root: string, options: TreeOptions): TreeConfig {
  const settings = openConfig(root, options.config);
  const listed = [...(settings?.textsByName(['references']) ?? [])].map((pair) => pair.join('='));
  const excludes = [...(settings?.texts(['exclude']) ?? []), ...(options.exclude ?? [])];
  const patterns = excludes.map(patternOf);
  const only = (options.only ?? settings?.oneOrMoreTexts(['only']) ?? []).map(patternOf);
  const includes = [
    ...(options.include ?? []).map((folder) => path.resolve(folder)),
    ...(settings?.oneOrMoreTexts(['include']) ?? []).map((folder) => path.resolve(root, folder)),
  ];
  const isIncluded = (relative: string): boolean => includes.includes(path.join(root, relative));
  return {
    subjectTemplate: options.subjectTemplate ?? settings?.text(['subjectTemplate']),
    context: options.context ?? settings?.text(['context']),
    subjects: settings?.textsByName(['subjects']) ?? new Map<string, string>(),
    references: parseReferences([...(options.reference ?? []), ...listed]),
    module: options.module ?? settings?.text(['module']),
    prune: options.prune ?? settings?.flag(['prune']) ?? false,
    includes,
    isExcluded: (relative) => isIncluded(relative) || patterns.some((one) => one.test(relative)),
    isSelected: (relative) => only.length === 0 || only.some((one) => one.test(relative)),
  };
}

function openConfig(root: string, named: string | undefined): SettingsFile | undefined {
  const settings = named
    ? new SettingsFile(named)
    : (settingsIn(root, CONFIG_FILE) ?? settingsIn(root, 'contracts.yml'));
  if (settings === undefined) return undefined;
  const unknown = settings.names([]).find((name) => !KEYS.includes(name));
  if (unknown === undefined) return settings;
  throw settings.fault([unknown], `There is no setting "${unknown}".`, `Use ${KEYS.join(', ')}.`);
}

/** A file or a folder, from the root of the tree. */
function patternOf(glob: string): RegExp {
  const plain = path.posix.normalize(glob.replaceAll('\\', '/')).replace(/^\/|\/$/g, '');
  const source = plain.replace(
    /\*\*\/?|[*$()+.?[\]^{|}]/g,
    (sign) => WILDCARDS[sign] ?? `\\${sign}`,
  );
  return new RegExp(`^${source}(/|$)`);
}
