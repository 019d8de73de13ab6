import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { protocPath } from '#libs/formats';
import { removeFolder, temporaryFolder } from './folders.js';
import { CLI, type Outcome } from './product.js';

export type Files = Record<string, string | Uint8Array>;

/** A user's working folder. */
export class Folder {
  readonly root = fs.realpathSync(temporaryFolder('cli'));

  at(name: string): string {
    return path.join(this.root, name);
  }

  write(dir: string, files: Files): string {
    for (const [name, content] of Object.entries(files)) {
      const file = path.join(this.root, dir, name);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, content);
    }
    return this.at(dir);
  }

  /** The text of every file below `dir`, by its path. */
  read(dir: string): Record<string, string> {
    const names = fs.readdirSync(this.at(dir), { recursive: true, encoding: 'utf8' });
    const files = names.filter((name) => fs.lstatSync(this.at(`${dir}/${name}`)).isFile());
    const textOf = (name: string) => fs.readFileSync(this.at(`${dir}/${name}`), 'utf8');
    return Object.fromEntries(files.sort().map((name) => [name, textOf(name)]));
  }

  /** Compiles every .proto file below `dir` in one run, and gives the descriptors. */
  protoc(dir: string): Buffer {
    const files = Object.keys(this.read(dir)).filter((name) => name.endsWith('.proto'));
    const output = this.at('descriptors.binpb');
    const flags = ['-I.', '--include_source_info', `-o${output}`];
    const { status, stderr } = spawnSync(protocPath(), [...flags, ...files], { cwd: this.at(dir) });
    if (status !== 0) throw new Error(`protoc refused ${dir}: ${stderr}`);
    return fs.readFileSync(output);
  }

  remove(): void {
    removeFolder(this.root);
  }
}

/** A folder in which the built command runs, always with the address of a test's own server. */
export class Workspace extends Folder {
  constructor(
    private readonly env: { CONTRACTS_URL: string; CONTRACTS_TOKEN?: string },
    private readonly timeoutMs = 110_000,
  ) {
    super();
  }

  /** `line` is split at spaces, unless it is a list. */
  start(line: string | string[], env: Record<string, string> = {}) {
    const args = typeof line === 'string' ? line.split(' ') : line;
    const child = spawn(process.execPath, [CLI, ...args], {
      cwd: this.root,
      env: { ...this.env, ...env },
      timeout: this.timeoutMs,
    });
    const printed = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (printed.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (printed.stderr += text));
    const ended = once(child, 'close').then((): Outcome => ({
      status: child.exitCode,
      ...printed,
    }));
    return { child, printed, ended };
  }

  run(line: string | string[], env?: Record<string, string>): Promise<Outcome> {
    return this.start(line, env).ended;
  }

  /** Gives the standard output of a command that must succeed. */
  async ok(line: string | string[], env?: Record<string, string>): Promise<string> {
    const { status, stdout, stderr } = await this.run(line, env);
    if (status !== 0) throw new Error(`contracts ${line} ended with ${status}:\n${stderr}`);
    return stdout;
  }

  async json(line: string) {
    return JSON.parse(await this.ok(`${line} --json`));
  }
}
