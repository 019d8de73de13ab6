import { spawn } from 'node:child_process';
import { HostError } from '../host.js';

const SETTINGS = [
  'core.hooksPath=/dev/null',
  'core.fsync=all',
  'gc.autoDetach=false',
  // The record of a pull request may name a commit that no branch holds.
  'gc.pruneExpire=never',
];

/** Runs Git on one bare repository, deaf to the user's configuration, hooks and variables. */
export class Git {
  constructor(readonly directory: string) {}

  async text(args: string[], input = ''): Promise<string> {
    return (await this.bytes(args, input)).toString().trimEnd();
  }

  /** For commands whose exit status 1 means "no": gives null then. */
  async ask(args: string[]): Promise<string | null> {
    return this.text(args).catch((error: unknown) => {
      if (error instanceof HostError && error.facts.status === 1) return null;
      throw error;
    });
  }

  bytes(args: string[], input = ''): Promise<Buffer> {
    const settings = SETTINGS.flatMap((setting) => ['-c', setting]);
    const child = spawn('git', [...settings, ...args], {
      env: this.variables(),
      windowsHide: true,
    });
    const output: Buffer[] = [];
    let complaint = '';
    child.stdout.on('data', (chunk: Buffer) => output.push(chunk));
    child.stderr.on('data', (chunk: Buffer) => (complaint += chunk.toString()));
    // If Git ends before it has read its input, its exit status says why.
    child.stdin.on('error', () => undefined).end(input);
    return new Promise((resolve, reject) => {
      child.on('error', ({ message }) => {
        reject(new HostError(`Git could not be run (${message}). Install it, on the PATH.`));
      });
      child.on('close', (status) => {
        if (status === 0) return resolve(Buffer.concat(output));
        const message = `git ${args[0]} failed in ${this.directory}: ${complaint.trim()}`;
        reject(new HostError(message, { status: status ?? undefined }));
      });
    });
  }

  private variables(): NodeJS.ProcessEnv {
    return {
      PATH: process.env.PATH,
      SystemRoot: process.env.SystemRoot,
      GIT_DIR: this.directory,
      GIT_CONFIG_NOSYSTEM: '1',
      GIT_CONFIG_GLOBAL: '/dev/null',
      GIT_LITERAL_PATHSPECS: '1',
      LC_ALL: 'C',
      // Or glibc gives zlib's buffers back after each object, and a commit takes four times as long.
      MALLOC_TOP_PAD_: String(4 * 1024 * 1024),
    };
  }
}
