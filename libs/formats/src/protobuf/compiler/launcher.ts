import { execFile, spawn, type ChildProcessByStdio } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { constants } from 'node:os';
import type { Readable, Writable } from 'node:stream';

export interface Job {
  program: string;
  /** Where it runs. The file `ARGUMENTS_FILE` there holds its arguments, one a line. */
  folder: string;
  timeLimitMs: number;
}

export interface Ending {
  /** The exit status as a shell gives it, or why the program was stopped. */
  status: number | 'timed-out' | 'said-too-much';
  stderr: string;
}

type Shell = ChildProcessByStdio<Writable, Readable, null>;

/** A name that nobody can know, since an import of it would find the file. */
export const ARGUMENTS_FILE = randomUUID();

const SHELL = '/bin/sh';
export const CANNOT_RUN = 127;
const MAX_STDERR_LENGTH = 1024 * 1024;
const MARKER = randomUUID();
const LAST_LINE = new RegExp(`${MARKER} (\\d+)\\n$`);

// A signal to the whole process group is left to the server, which lets work finish.
// The shell ends when the pipe from this process closes. A held program first reads arguments from
// its input, which gives none and ends when this process sends one more line, or has ended.
const SCRIPT = `trap '' INT TERM; trap 'kill -s KILL $run; wait; exit' USR1; exec 3<&0
hold() { read -r go || rmdir "$folder"; }
start() { cd "$folder" || exit ${CANNOT_RUN}; exec "$program" "$@" @${ARGUMENTS_FILE} 3<&-; }
while IFS= read -r program && IFS= read -r folder && read -r held; do
  if [ "$held" ]; then hold <&3 | start @/dev/stdin 2>&1 >/dev/null &
  else start 2>&1 >/dev/null & fi
  run=$!; wait $run; status=$?; run=
  echo "$0 $status"
done`;

const hasShell = existsSync(SHELL);
const idleShells = new Set<Shell>();

export const statusAfter = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/**
 * Starts a program from one of a few small shells that stay. Node would fork this whole process
 * for each run, which stops the event loop and costs more than compiling a small file.
 */
export function launch(job: Job): Promise<Ending> {
  if (!suitsShell(job)) return launchDirectly(job);
  return runIn(takeShell(), `${job.program}\n${job.folder}\n\n`, job.timeLimitMs);
}

/**
 * Starts a program before its files are written, and gives the way to let it go on, which must be
 * taken once. Half of the time that protoc takes for a small file is its own start.
 */
export function launchHeld(
  job: Omit<Job, 'timeLimitMs'>,
): (timeLimitMs: number) => Promise<Ending> {
  if (!suitsShell(job)) return (timeLimitMs) => launchDirectly({ ...job, timeLimitMs });
  const shell = takeShell();
  shell.stdin.write(`${job.program}\n${job.folder}\nheld\n`);
  return (timeLimitMs) => runIn(shell, '\n', timeLimitMs);
}

export function launchDirectly({ program, folder, timeLimitMs }: Job): Promise<Ending> {
  const limits = { timeout: timeLimitMs, maxBuffer: MAX_STDERR_LENGTH };
  const options = { ...limits, cwd: folder, env: {}, killSignal: 'SIGKILL' } as const;
  return new Promise((resolve) => {
    execFile(program, [`@${ARGUMENTS_FILE}`], options, (error, _, stderr) => {
      const end = (status: Ending['status']): void => resolve({ status, stderr });
      if (!error) end(0);
      else if (error.code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') end('said-too-much');
      else if (error.killed) end('timed-out');
      else if (error.signal) end(statusAfter(error.signal));
      else end(typeof error.code === 'number' ? error.code : CANNOT_RUN);
    });
  });
}

function suitsShell({ program, folder }: Omit<Job, 'timeLimitMs'>): boolean {
  return hasShell && !(program + folder).includes('\n');
}

function takeShell(): Shell {
  const [shell = startShell()] = idleShells;
  idleShells.delete(shell);
  return shell;
}

function startShell(): Shell {
  const shell = spawn(SHELL, ['-c', SCRIPT, MARKER], {
    env: {},
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  // The shell's own `error` or `exit` tells of whatever breaks its pipe.
  shell.stdin.on('error', () => undefined);
  shell.stdout.setEncoding('utf8');
  const forget = (): unknown => idleShells.delete(shell);
  shell.on('exit', forget).on('error', forget);
  // During a run, its timer keeps this process alive.
  for (const handle of [shell, shell.stdin as Socket, shell.stdout as Socket]) handle.unref();
  return shell;
}

function runIn(shell: Shell, lines: string, timeLimitMs: number): Promise<Ending> {
  return new Promise((resolve) => {
    let stderr = '';
    const end = (status: Ending['status']): void => {
      clearTimeout(timer);
      shell.off('error', onLoss).off('exit', onLoss).stdout.off('data', onText);
      if (typeof status !== 'number') shell.kill('SIGUSR1');
      else if (isAlive(shell)) idleShells.add(shell);
      resolve({ status, stderr: stderr.replace(LAST_LINE, '') });
    };
    const onLoss = (): void => end(CANNOT_RUN);
    const onText = (text: string): void => {
      stderr += text;
      const status = LAST_LINE.exec(stderr)?.[1];
      if (status !== undefined) end(Number(status));
      else if (stderr.length > MAX_STDERR_LENGTH) end('said-too-much');
    };
    const timer = setTimeout(() => end('timed-out'), timeLimitMs);
    shell.on('error', onLoss).on('exit', onLoss).stdout.on('data', onText);
    if (isAlive(shell)) shell.stdin.write(lines);
    else onLoss();
  });
}

function isAlive({ pid, exitCode, signalCode }: Shell): boolean {
  return pid !== undefined && exitCode === null && signalCode === null;
}
