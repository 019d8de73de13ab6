import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout, whether this file runs from its source or from dist/. */
export const ROOT = fileURLToPath(new URL('../..', import.meta.url)).replace(/dist[\\/]$/, '');

/** A new empty folder. Under root, Postgres runs as another user, who must be able to enter it. */
export function temporaryFolder(purpose: string): string {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), `contracts-${purpose}-`));
  fs.chmodSync(folder, 0o711);
  return folder;
}

export function removeFolder(folder: string): void {
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
