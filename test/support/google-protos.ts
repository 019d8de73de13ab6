import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { importStatementsOf, isWellKnown } from '#libs/formats';

const ROOT = path.dirname(
  createRequire(import.meta.url).resolve('google-proto-files/package.json'),
);

/** The texts of Google's APIs below these folders, by path, with all that they import. */
export function googleProtos(folders: readonly string[]): Record<string, string> {
  const names = new Set(
    folders.flatMap((folder) =>
      fs
        .readdirSync(path.join(ROOT, folder), { recursive: true, encoding: 'utf8' })
        .filter((name) => name.endsWith('.proto'))
        .map((name) => `${folder}/${name}`),
    ),
  );
  const files: Record<string, string> = {};
  for (const name of names) {
    if (isWellKnown(name) || !fs.existsSync(path.join(ROOT, name))) continue;
    files[name] = fs.readFileSync(path.join(ROOT, name), 'utf8');
    for (const statement of importStatementsOf(files[name])) names.add(statement.name);
  }
  return files;
}

/** About `count` files: whole APIs, spread evenly, but for any that imports a missing file. */
export function compilingProtos(count = Infinity): Record<string, string> {
  const all = googleProtos(['google', 'grafeas']);
  const importsOf = (name: string) =>
    importStatementsOf(all[name]).flatMap(({ name }) => (isWellKnown(name) ? [] : name));
  const folders = [...new Set(Object.keys(all).map((name) => path.dirname(name)))].sort();
  const step = Math.max(1, Math.round(Object.keys(all).length / count));
  const chosen = new Set(folders.filter((_, index) => index % step === 0));
  const files: Record<string, string> = {};
  for (const name of Object.keys(all).filter((one) => chosen.has(path.dirname(one)))) {
    const needed = new Set([name]);
    for (const each of needed) if (all[each]) importsOf(each).forEach((next) => needed.add(next));
    if ([...needed].every((each) => all[each])) for (const each of needed) files[each] = all[each];
  }
  return files;
}
