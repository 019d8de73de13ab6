import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export function filesUnder(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.name === 'node_modules') return [];
    return entry.isDirectory() ? filesUnder(file) : [file];
  });
}

/** True when `output` is missing, or one of `inputs` changed after it was written. */
export function isOlderThan(output, inputs) {
  const written = fs.statSync(output, { throwIfNoEntry: false })?.mtimeMs;
  return written === undefined || inputs.some((input) => fs.statSync(input).mtimeMs > written);
}
