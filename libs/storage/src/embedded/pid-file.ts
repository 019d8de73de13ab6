import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StorageError } from '../database/errors.js';
import { isListening } from './sockets.js';

interface PidFile {
  pid: number;
  socket: string;
  ready: boolean;
}

const STOP_TIMEOUT_MS = 60_000;

const pidFileOf = (cluster: string): string => path.join(cluster, 'postmaster.pid');

/** What a server says of itself in its cluster's lock file. */
export function readPidFile(cluster: string): PidFile | undefined {
  try {
    const lines = fs.readFileSync(pidFileOf(cluster), 'utf8').split('\n');
    const [pid, , , port, socketFolder, , , status] = lines;
    return {
      pid: Number(pid),
      socket: `${socketFolder}/.s.PGSQL.${port}`,
      ready: status?.trim() === 'ready',
    };
  } catch {
    return undefined;
  }
}

/**
 * Sees off the server of a run that was killed. Its socket tells whether it lives: its process id
 * may by now be a zombie's or a stranger's, which PostgreSQL would take for a running server.
 */
export async function clearEarlierServer(cluster: string): Promise<void> {
  const earlier = readPidFile(cluster);
  if (earlier === undefined) return;
  const deadline = Date.now() + STOP_TIMEOUT_MS;
  while (await isListening(earlier.socket)) {
    if (Date.now() > deadline) {
      throw new StorageError(`PostgreSQL (process ${earlier.pid}) still uses ${cluster}. Stop it.`);
    }
    askToStop(earlier.pid);
    await sleep(100);
  }
  fs.rmSync(pidFileOf(cluster), { force: true });
}

function askToStop(pid: number): void {
  try {
    if (pid > 1) process.kill(pid, 'SIGINT');
  } catch {
    // It has just ended.
  }
}
