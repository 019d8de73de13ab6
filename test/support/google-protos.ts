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
