import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

type Class = new () => object;

const THIS_FILE = fileURLToPath(import.meta.url);
const STORAGE = path.join(THIS_FILE, '..', '..');

export function findEntities(): Promise<Class[]> {
  return classesIn(STORAGE, /\.entity\.[jt]s$/);
}

export function findMigrations(): Promise<Class[]> {
  return classesIn(path.join(STORAGE, 'migrations'), /^\d+-[\w-]+\.[jt]s$/);
}

async function classesIn(folder: string, pattern: RegExp): Promise<Class[]> {
  const files = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const exported: unknown[] = [];
  for (const file of files.filter((name) => pattern.test(name)).sort()) {
    const module = (await import(pathToFileURL(path.join(folder, file)).href)) as object;
    exported.push(...(Object.values(module) as unknown[]));
  }
  return exported.filter((value): value is Class => typeof value === 'function');
}
