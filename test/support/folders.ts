import { spawn } from 'node:child_process';
import fs from 'node:fs';
import type net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout, whether this file runs from its source or from dist/. */
export const ROOT = fileURLToPath(new URL('../..', import.meta.url)).replace(/dist[\\/]$/, '');

/** A new empty folder. Under root, Postgres runs as another user, who must be able to enter it. */
export function temporaryFolder(purpose: string, parent = os.tmpdir()): string {
  const folder = fs.mkdtempSync(path.join(parent, `contracts-${purpose}-`));
  fs.chmodSync(folder, 0o711);
  return folder;
}

export function removeFolder(folder: string): void {
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

/** Removes the folder once this process has ended, however it ends, and its servers with it. */
export function removeAfterExit(folder: string): void {
  const sweeper = spawn('/bin/sh', ['-c', 'read -r _; sleep 2; rm -rf "$0"', folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  sweeper.unref();
  (sweeper.stdin as net.Socket).unref();
}
