import fs from 'node:fs';
import path from 'node:path';
import { isInside } from './read-file.js';
import { settingsIn, type Key } from './settings-file.js';

/** A folder that imports start from. All paths are absolute. */
export interface BufModule {
  root: string;
  /** Empty means everything. */
  includes: string[];
  excludes: string[];
}

/** The modules in `folder`, by its own buf configuration or that of a workspace around it. */
export function bufModulesIn(folder: string): BufModule[] {
  const own = modulesDeclaredIn(folder);
  if (own !== undefined) return own;
  for (let above = folder; !isTop(above);) {
    above = path.dirname(above);
    const modules = modulesDeclaredIn(above)?.filter(
      ({ root }) => isInside(folder, root) || isInside(root, folder),
    );
    if (modules?.length) return modules;
  }
  return [{ root: folder, includes: [], excludes: [] }];
}

/** The modules of Buf's registry that these depend on. */
export function bufDepsIn(folder: string, modules: readonly BufModule[]): string[] {
  const folders = new Set([folder, ...modules.map(({ root }) => root)]);
  for (let above = folder; !isTop(above);) folders.add((above = path.dirname(above)));
  const deps = [...folders].flatMap((each) => settingsIn(each, 'buf.yaml')?.texts(['deps']) ?? []);
  return [...new Set(deps)];
}

/** Undefined for a file that buf leaves out. */
export function importPathOf(modules: readonly BufModule[], file: string): string | undefined {
  const holds = (folder: string): boolean => isInside(folder, file);
  const module = modules.find(
    ({ root, includes, excludes }) =>
      holds(root) && (includes.length === 0 || includes.some(holds)) && !excludes.some(holds),
  );
  return module && path.relative(module.root, file).split(path.sep).join('/');
}

function isTop(folder: string): boolean {
  return folder === path.dirname(folder) || fs.existsSync(path.join(folder, '.git'));
}

function modulesDeclaredIn(folder: string): BufModule[] | undefined {
  const workspace = settingsIn(folder, 'buf.work.yaml');
  if (workspace === undefined) return modulesOfBufYaml(folder);
  return workspace.texts(['directories']).flatMap((directory) => {
    const root = path.resolve(folder, directory);
    return modulesOfBufYaml(root) ?? { root, includes: [], excludes: [] };
  });
}

/** Versions v1beta1 and v1 keep their paths under `build`, and v2 under `modules`. */
function modulesOfBufYaml(folder: string): BufModule[] | undefined {
  const settings = settingsIn(folder, 'buf.yaml');
  if (settings === undefined) return undefined;
  const folders = (key: Key): string[] =>
    settings.texts(key).map((name) => path.resolve(folder, name));
  const modules = settings.items(['modules']).map((key) => ({
    root: path.resolve(folder, settings.text([...key, 'path']) ?? '.'),
    includes: folders([...key, 'includes']),
    excludes: folders([...key, 'excludes']),
  }));
  if (modules.length > 0) return modules;
  const roots = folders(['build', 'roots']);
  const excludes = folders(['build', 'excludes']);
  return (roots.length > 0 ? roots : [folder]).map((root) => ({ root, includes: [], excludes }));
}
