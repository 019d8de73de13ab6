import { describe, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './folders.js';

/** Something that a suite needs beyond Node and Git. */
export interface Requirement {
  /** Completes "it needs …". */
  description: string;
  met: boolean;
}

export function findCommand(name: string): string | undefined {
  const endings = process.platform === 'win32' ? ['.exe', '.cmd'] : [''];
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => endings.map((ending) => path.join(folder, name + ending)))
    .find((file) => fs.existsSync(file));
}

export function command(name: string): Requirement {
  return { description: `\`${name}\` on PATH`, met: findCommand(name) !== undefined };
}

/** Where a file of the `shared` folder beside the checkout is. */
export function sharedPath(file: string): string {
  return path.join(ROOT, '..', 'shared', file);
}

export function sharedFile(file: string): Requirement {
  return { description: `../shared/${file}`, met: fs.existsSync(sharedPath(file)) };
}

/** A `describe` whose body does not run where something is missing. In CI that is a failure. */
export function describeNeeding(
  requirements: Requirement | Requirement[],
  name: string,
  body: () => void,
): void {
  const missing = [requirements].flat().filter(({ met }) => !met);
  if (missing.length === 0) return describe(name, body);

  const reason = `needs ${missing.map(({ description }) => description).join(' and ')}`;
  if (process.env.CI === 'true') {
    return it(name, () => {
      throw new Error(`This suite ${reason}, and CI skips nothing.`);
    });
  }
  process.stderr.write(`Skipped "${name}": it ${reason}.\n`);
  it.skip(`${name} (${reason})`, () => {});
}
