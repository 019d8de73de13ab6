import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { isRunning, spawnTethered } from '#libs/storage';
import { removeAfterExit, ROOT, temporaryFolder } from '../support/folders.js';
import { waitFor } from '../support/wait.js';

// Each command has a shell of its own, which hands its variables and aliases to the next.
const PRELUDE = `exec 2>&1; shopt -s expand_aliases; set -a -o pipefail; . "$HOME/state"
curl() { command curl --silent --show-error $CURL_FLAGS "$@"; }`;
const KEEP_STATE = `trap '{ export -p | grep -v CURL_FLAGS; alias; } >"$HOME/state"' EXIT`;

/** Bash in a folder that looks like a built checkout. Of the test's environment it has only PATH. */
export class Terminal {
  readonly home = temporaryFolder('manual');
  readonly folder = path.join(this.home, 'checkout');
  private readonly servers: ChildProcess[] = [];

  constructor(readonly env: Record<string, string>) {
    removeAfterExit(this.home);
    fs.writeFileSync(path.join(this.home, 'state'), '');
    for (const name of ['examples/proto', 'deploy']) {
      fs.cpSync(path.join(ROOT, name), this.path(name), { recursive: true });
    }
    for (const name of ['dist', 'node_modules', 'package.json']) {
      fs.symlinkSync(path.join(ROOT, name), this.path(name));
    }
  }

  path(file: string): string {
    return path.join(this.folder, file);
  }

  /** With `failOnRefusal`, an HTTP error makes curl exit with a failure. */
  async run(command: string, { failOnRefusal = true } = {}) {
    const flags = failOnRefusal ? 'CURL_FLAGS=--fail-with-body' : '';
    const { child, printed } = this.spawn(`${flags}\n${KEEP_STATE}\n${command}`);
    await once(child, 'close');
    return { status: child.exitCode, output: printed() };
  }

  /** Runs a command that serves until `stopServers`, as if in another window. */
  async serve(command: string): Promise<void> {
    const { child, printed } = this.spawn(command);
    this.servers.push(child);
    const isListening = () => printed().includes(' is listening on ');
    await waitFor(() => isListening() || !isRunning(child), `${command} to listen`, 110_000);
    if (!isListening()) throw new Error(`${command} ended:\n${printed()}`);
  }

  /** Ctrl-C: it reaches every process of the command. */
  async stopServers(): Promise<void> {
    const stop = async (child: ChildProcess) => {
      const closed = once(child, 'close');
      process.kill(-child.pid!, 'SIGINT');
      await closed;
    };
    await Promise.all(this.servers.splice(0).filter(isRunning).map(stop));
  }

  private spawn(script: string) {
    const child = spawnTethered(['bash', '-c', `${PRELUDE}\n${script}`], {
      cwd: this.folder,
      env: { PATH: process.env.PATH, HOME: this.home, ...this.env },
      signal: 'KILL',
      output: 'pipe',
    });
    let text = '';
    child.stdout?.setEncoding('utf8').on('data', (more) => (text += more));
    return { child, printed: () => text };
  }
}
