import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import type net from 'node:net';

// The shell becomes the program, and leaves behind a watcher of the pipe from this process.
const TETHER = `signal=$1; shift; exec 3<&0
(read -r _ <&3; kill -s "$signal" $$) >/dev/null 2>&1 &
exec "$@" </dev/null 3<&-`;

export interface TetherOptions extends Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'> {
  /** What the program gets when this process ends. */
  signal: 'INT' | 'KILL';
  /** A file descriptor for all that it prints. */
  output: number | 'pipe';
}

/**
 * Starts a program that cannot outlive this process, even after kill -9. It has a process group of
 * its own, so Ctrl-C reaches only this process, which decides when the program stops.
 */
export function spawnTethered(
  command: string[],
  { signal, output, ...options }: TetherOptions,
): ChildProcess {
  const child = spawn('/bin/sh', ['-c', TETHER, 'tether', signal, ...command], {
    ...options,
    detached: true,
    stdio: ['pipe', output, output],
  });
  (child.stdin as net.Socket | null)?.unref();
  return child;
}

export function isRunning(child: ChildProcess): boolean {
  return child.pid !== undefined && child.exitCode === null && child.signalCode === null;
}

export async function endProcess(child: ChildProcess, signal: NodeJS.Signals): Promise<void> {
  if (!isRunning(child)) return;
  const exited = new Promise((resolve) => child.once('exit', resolve));
  child.ref();
  child.kill(signal);
  await exited;
}
